"""What the readers and writers of other programs' montages share."""

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from .groups import Group
from .operator import Operator
from .sums import parse_sum, sum_text
from .terms import SUM_UNITS, per_microvolt

ASCII_UNITS = {"uV": "", "uV/cm2": "µV/cm²", "nAm": "nAm"}
"""From the spelling in an exported file to a group's `unit`."""


def ascii_unit(si_unit: str) -> str:
    """The key of ASCII_UNITS for a row's unit."""
    return next(
        (k for k, unit in ASCII_UNITS.items() if unit and SUM_UNITS[unit][1] == si_unit), "uV"
    )


def shown_weights(operator: Operator) -> Floats:
    """The matrix from µV to the units that people see, without the dust that rounding leaves."""
    weights = operator.matrix * np.array([[per_microvolt(unit)] for unit in operator.units])
    return np.where(abs(weights) > 1e-13 * abs(weights).max(axis=1, keepdims=True), weights, 0.0)


def sum_group(terms: dict[str, float], label: str) -> Group:
    """One trace that follows the last without a gap."""
    if not terms or not all(abs(weight) < 1e12 for weight in terms.values()):
        raise BrainwardError(f"the trace {label} needs channels, each with a finite weight")
    parse_sum(text := sum_text(terms.items()))
    return Group("sum", sum=text, label=label, gap=0)
