"""One measure in several montages, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..recording.recording import Recording
from .colours import Range
from .maps import SpectralMap, spectral_map
from .measures import SpectralMeasure


@dataclass(frozen=True, eq=False)
class Comparison:
    findings: tuple[SpectralMeasure, ...]
    maps: tuple[SpectralMap, ...]

    @property
    def notices(self) -> list[str]:
        return list(dict.fromkeys(notice for each in self.findings for notice in each.notices))

    @cached_property
    def ranges(self) -> tuple[Range, ...]:
        """For each map. Amplitudes have their own; measures without a unit share one."""
        measure = self.findings[0].measure
        values = [each.values[each.main] for each in self.findings]
        if measure.name != "amplitude":
            values = [np.concatenate(values)] * len(values)
        return tuple(
            Range.holding(own, measure.scale, each.units[each.main[0]])
            for each, own in zip(self.findings, values, strict=True)
        )


def compare(findings: Sequence[SpectralMeasure], recording: Recording) -> Comparison:
    located = {c.electrode: c.site for c in recording.channels if c.electrode and c.site}
    return Comparison(tuple(findings), tuple(spectral_map(each, located) for each in findings))


def matrix_range(finding: SpectralMeasure) -> Range:
    """For all frequencies at once, over which an amplitude falls by decades."""
    return Range.holding(
        finding.matrix[finding.comparable],
        finding.measure.scale,
        finding.units[finding.main[0]],
        logarithmic=finding.measure.name == "amplitude",
    )
