"""Traces as CSV: a row a sample, in µV, µV/cm² and nAm, with their true sign."""

from pathlib import Path

import numpy as np

from ..tables import table_text
from ..units import shown_unit
from .excerpt import Excerpt


def write_csv(excerpt: Excerpt, path: Path) -> list[str]:
    operator = excerpt.operator
    factors = np.array([shown_unit(unit)[1] for unit in operator.units])
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(table_text([["time_s", *operator.labels]], ","))
        for segment in excerpt.segments:
            for traces in excerpt.traces(segment):
                # Adding zero turns a rounded −0 into 0.
                times_s = traces.times_s.round(9) + 0.0
                table = np.column_stack([times_s, traces.data.T * factors + 0.0])
                np.savetxt(file, table, fmt=["%.15g"] + ["%.8g"] * len(factors), delimiter=",")
    return []
