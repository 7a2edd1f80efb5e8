"""A reader's choices as one value, and their result. Costly steps carry over to the next."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import BrainwardError
from ..montage.operator import Operator
from ..recording.recording import Recording
from ..recording.traces import Row
from ..review.review import Review
from ..signal.filters import NO_FILTERS, Filters
from .comparison import Comparison, compare
from .epochs import Span
from .fourier import complex_spectra
from .measures import BANDS, MEASURES, SpectralMeasure, find
from .spectra import Spectra

Steps = dict[object, Any]
"""What a study of the same recording and review has worked out, by what it depends on."""

UP_TO_HZ = 45.0


@dataclass(frozen=True)
class Study:
    epochs: str | Span | None = None
    against: str | Span | None = None
    """The second class, which only r² looks at."""
    measure: str = "amplitude"
    band_hz: tuple[float, float] = BANDS["alpha"]
    seeds: tuple[str, ...] = ()
    """Each montage takes the first of these that it has."""
    around_s: Span | None = None
    window_s: float | None = None
    up_to_hz: float = UP_TO_HZ
    filters: Filters = NO_FILTERS

    def run(
        self,
        recording: Recording,
        review: Review,
        operators: Sequence[Operator],
        earlier: Steps | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> tuple[Comparison, Steps]:
        steps: Steps = {}

        def once(key: object, work: Callable[[], Spectra]) -> Spectra:
            steps[key] = result = steps.get(key) or (earlier or {}).get(key) or work()
            return result

        def spectra(
            epochs: str | Span | None, window_s: float | None, operator: Operator
        ) -> Spectra:
            # A band beyond the usual top lifts it, and leaves room to step further.
            up_to_hz = max(self.up_to_hz, self.band_hz[1] + (self.band_hz[1] > self.up_to_hz))
            around_s = self.around_s if isinstance(epochs, str) else None
            key = epochs, around_s, window_s, up_to_hz, self.filters
            channels = once(
                key,
                lambda: complex_spectra(
                    recording,
                    epochs,
                    review,
                    around_s=around_s,
                    window_s=window_s,
                    up_to_hz=up_to_hz,
                    filters=self.filters,
                    progress=progress,
                ),
            )
            return once((key, operator), lambda: channels.through(operator))

        findings: list[SpectralMeasure] = []
        for operator in operators:
            if progress:
                progress(len(findings) / len(operators))
            first, second = spectra(self.epochs, self.window_s, operator), None
            if self.measure == "r2" and self.against is not None:
                second = spectra(self.against, first.window_s, operator)
            finding = find(
                first, self.measure, self.band_hz, seed=self._seed(first), against=second
            )
            if self.filters != NO_FILTERS:
                finding = replace(finding, notices=(*finding.notices, f"Filtered: {self.filters}."))
            findings.append(finding)
        return compare(findings, recording), steps

    def _seed(self, spectra: Spectra) -> str:
        if not MEASURES[self.measure].seeded or not self.seeds:
            return ""
        return next((seed for seed in self.seeds if spectra.has(seed)), self.seeds[0])


def like_trace(rows: Sequence[Row], wanted: Row | None) -> Row:
    """The trace that is `wanted`, or else lies nearest to it, or else to the vertex."""
    site = np.array(wanted.site if wanted and wanted.site else (0, 0, 1))
    named = wanted.electrodes[:1] if wanted else ()

    def likeness(row: Row) -> tuple[bool, bool, float]:
        same = wanted is not None and row.label == wanted.label
        nearness = float(site @ row.site) if row.site else -2.0
        return same, bool(named) and row.electrodes[:1] == named, nearness

    return max(rows, key=likeness)


def typed_span(text: str, *, single: bool = False) -> Span:
    """Two numbers as people type them: '8-12', '8 to 12 Hz', '-0,5 2'. `single` allows one."""
    number = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)"
    plain = re.sub(r"(?<=\d),(?=\d)", ".", text.replace("−", "-").casefold())
    # A dash that has a space before it and none after is a sign.
    between = r"\s*(?:[–,;]|to)\s*|-\s*|\s+-\s+|\s+"
    pattern = rf"\s*({number})(?:(?:{between})({number}))?\s*(?:hz|s)?\s*"
    found = re.fullmatch(pattern, plain)
    if not found or not (single or found[2]):
        raise BrainwardError(f"{text.strip()!r} is not {'one or ' * single}two numbers.")
    first, second = float(found[1]), float(found[2] or found[1])
    if first > second or (first == second and not single):
        raise BrainwardError(f"The second number must be larger than {first:g}.")
    return first, second


def typed_band(text: str) -> tuple[float, float]:
    """A band by its name or its ends, or one frequency."""
    if text.strip().casefold() in BANDS:
        return BANDS[text.strip().casefold()]
    low_hz, high_hz = typed_span(text, single=True)
    if low_hz < 0 or high_hz == 0:
        raise BrainwardError("A frequency must be above 0 Hz.")
    return low_hz, high_hz
