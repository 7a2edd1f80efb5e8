"""A report's sentences and tables. They state what was measured, and conclude nothing."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from brainward import __version__

from ..anatomy.places import APPROXIMATE, locate_source
from ..detection.clusters import kept_run
from ..detection.deciding import tally
from ..detection.detector import outcome_text
from ..errors import Failure
from ..head.splines import INTERPOLATION
from ..montage.source_space import REGULARISATION
from ..review.clock import clock_text, day_text
from ..review.operators import reviewed_bad, reviewed_scalp
from ..review.origins import was_detected
from ..review.report_text import SECTIONS, reader_text
from ..seizures.marked import seizures_of, span_text
from ..seizures.onset import NOT_A_DIAGNOSIS
from ..signal.filters import ONSET_FILTERS, SPIKE_FILTERS
from ..sources.probe import Probe
from ..sources.result import ROUGHLY
from ..spikes.average import AFTER_S, BEFORE_S
from ..spikes.focality import Focality
from ..spikes.measure import HOW_MEASURED, Measurement
from ..text import counted, length_text, listing, rate_text, signed
from ..trends.trends import Trends
from .contents import Report, recorded_s
from .parts import PARTS
from .source_models import ModelFinding

_MOST_LISTED = 100
_MOST_ALIKE, _MOST_EVENTS = 20, 300


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class TableBlock:
    rows: Sequence[Sequence[str]]
    headed: bool = False
    """Whether the first row names the columns; if not, the first column names the rows."""


@dataclass(frozen=True)
class OwnText:
    """What the reader wrote, which is printed as it is."""

    text: str


@dataclass(frozen=True)
class Signature:
    reader: str


Block = Heading | TableBlock | OwnText | Signature | str
"""A string is a paragraph of plain text."""


class Once:
    """Lets each paragraph through once. Under a later title it is only referred to."""

    def __init__(self) -> None:
        self._titles: dict[str, str] = {}

    def __call__(self, title: str, blocks: Iterable[Block]) -> list[Block]:
        kept: list[Block] = []
        earlier: dict[str, list[str]] = {}
        for block in blocks:
            if not isinstance(block, str):
                kept.append(block)
            elif block not in self._titles:
                # Paragraphs that begin differently may end in the same explanation.
                start, _, rest = block.partition(". ")
                explained = len(rest) > 80 and any(e.endswith(rest) for e in self._titles)
                kept.append(f"{start}." if explained and not re.search(r"\d", rest) else block)
                self._titles[block] = title
            elif self._titles[block] != title and not block.startswith((ROUGHLY, APPROXIMATE)):
                # A warning holds for this model too, and must not just vanish from its page.
                gist = re.split(r"[.:;](?: |$)", block)[0]
                earlier.setdefault(self._titles[block], []).append(gist)
        references = (
            f"As under “{first}”, also for “{title}”: {'. '.join(dict.fromkeys(gists))}."
            for first, gists in earlier.items()
        )
        return [*kept, *references]


def _signed(value: float | None, digits: int = 0) -> str:
    return "–" if value is None else signed(value, digits)


def _when(report: Report, time_s: float) -> str:
    return f"{day_text(report.recording, time_s)} {clock_text(report.recording, time_s)}".strip()


def opening(report: Report) -> list[Block]:
    blocks: list[Block] = [Heading("The recording"), _recording(report)]
    if report.electrode_faults:
        left = "None of this is corrected in the figures that follow."
        blocks += [Heading("Doubts about the electrodes"), *report.electrode_faults, left]
    for section, title in SECTIONS.items():
        if text := reader_text(report.review, section).strip():
            blocks += [Heading(title), OwnText(text)]
    blocks.append(Signature(report.reader))
    with_marks = report.recording.averaged is None and "marks" not in report.omitted
    if with_marks:
        blocks += [Heading("Marked spikes"), *_spikes(report), *_detections(report)]
    blocks += _seizures(report)
    if with_marks:
        blocks += _other_marks(report)
    if "events" not in report.omitted:
        blocks += _events(report)
    blocks += [Heading("Notices"), *(report.notices or ["There are none on the recording."])]
    if omitted := [
        title[0].lower() + title[1:] for key, title in PARTS.items() if key in report.omitted
    ]:
        blocks.append(f"Left out of this report: {'; '.join(omitted)}.")
    for model in report.other_models:
        if isinstance(model.fit, Failure) and "models" not in report.omitted:
            blocks += [Heading(f"Source model: {model.stored.model.name}"), *model_blocks(model)]
    return blocks


def _recording(report: Report) -> TableBlock:
    recording = report.recording
    scalp, bad = reviewed_scalp(recording, report.review), reviewed_bad(recording, report.review)
    rows = [["Patient", report.patient]] if report.patient else []
    rows += [["File", report.file]] * bool(report.file)
    rows += [["Simulated", "This is no patient's EEG."]] * recording.simulated
    if recording.averaged is None:
        length = length_text(recorded_s(recording))
        if recording.gaps:
            gaps = counted(len(recording.gaps), "gap")
            length += f" recorded within {length_text(recording.duration_s)}, with {gaps}"
        if recording.joins_s:
            length += f", joined at {counted(len(recording.joins_s), 'break')} of unknown length"
        start = _when(report, recording.start_s) if recording.start else "not stated in the file"
        rows += [["Start", start], ["Length", length]]
    else:
        first, last = (clock_text(recording, t) for t in (recording.start_s, recording.stop_s))
        of = f" of {counted(recording.averaged, 'epoch')}" * (recording.averaged > 1)
        rows.append(["Content", f"An average{of}, from {first} to {last}"])
    electrodes = f"{len(scalp.names)} at {recording.sfreq:g} Hz"
    rows.append(
        ["Electrodes", electrodes + f": {', '.join(scalp.names)}" * (0 < len(scalp.names) < 41)]
    )
    if others := [c.short_label for c in recording.channels if c.kind != "eeg"]:
        rows.append(["Other channels", listing(others)])
    rows.append(["Marked bad", listing(sorted(bad), most=40) or "none"])
    return TableBlock(rows)


def _seizures(report: Report) -> list[Block]:
    if not report.seizures:
        return []
    rows = [["Seizure", "From, to", "Length", "Rhythm at the onset"]]
    for number, each in enumerate(report.seizures, 1):
        mark, day = each.mark, day_text(report.recording, each.mark.onset_s)
        span = f"{day} {span_text(report.recording, mark.onset_s, mark.stop_s)}".strip()
        name = f"{number}: {mark.text}" if mark.text else str(number)
        rows.append([name, span, f"{mark.duration_s:.1f} s", str(each.onset)])
    more = len(seizures_of(report.review)) - len(report.seizures)
    rest = [f"The last {more} are listed among the marks, and have no pages."] * bool(more)
    return [Heading("Marked seizures"), TableBlock(rows, headed=True), NOT_A_DIAGNOSIS, *rest]


def _detections(report: Report) -> list[Block]:
    review, blocks = report.review, list[Block]()
    if run := kept_run(review):
        marked, rejected, undecided = tally(review, run)
        decided = f" Of those, marked: {marked}; rejected: {rejected}; not decided: {undecided}."
        later_s = report.recording.stop_s - run.stop_s
        later = f" The last {length_text(later_s)} came later, and were not searched." * (
            later_s > 1
        )
        blocks.append(outcome_text(run) + decided * bool(run.clusters) + later)
    for number, kind in review.types.items():
        marks = review.spikes(number)
        if detected := [mark for mark in marks if was_detected(review, mark)]:
            own = [mark for mark in marks if not was_detected(review, mark)]
            fewer, which = min(
                (detected, "They are"), (own, "The others are"), key=lambda p: len(p[0])
            )
            times = listing((_when(report, mark.onset_s) for mark in fewer), most=12)
            blocks.append(
                f"{kind.name}: {len(detected)} of {counted(len(marks), 'mark')} began as automatic "
                "detections, which a person accepted." + f" {which} at {times}." * bool(fewer)
            )
    return blocks


def _spikes(report: Report) -> list[Block]:
    if not report.findings:
        return ["No spike is marked. That does not say that there is none."]
    rows = [
        ["Type", "Marks", "Rate of marks", "Size of the average", "F(3), scalp", "F(3), sources"]
    ]
    remarks: list[Block] = []
    for each in report.findings:
        focality, size = each.focality, each.size
        figures = size.figures if isinstance(size, Measurement) else "–"
        rows.append(
            [
                each.name,
                str(each.count),
                rate_text(each.count, each.per_minute or 0),
                figures,
                *_shares(focality),
            ]
        )
        parts = (
            each.average,
            size.warning if isinstance(size, Measurement) else size,
            focality.reading if isinstance(focality, Focality) else focality,
            *(model.fit for model in each.models if model.automatic),
        )
        remarks += [
            f"{each.name}: {part}" for part in parts if part and isinstance(part, str | Failure)
        ]
    note = (
        "Counts and rates are of the marks, over the time that was recorded; other spikes may be "
        f"unmarked. Sizes run from foot to peak ({HOW_MEASURED}). F(3) is the share of a wave "
        "that its three largest traces carry."
    )
    return [TableBlock(rows, headed=True), note, *_criteria(report), *dict.fromkeys(remarks)]


def _shares(focality: Focality | Failure | None) -> list[str]:
    if not isinstance(focality, Focality):
        return ["–", "–"]
    shares = [f"{share:.1f} %" for share in (focality.scalp, focality.source)]
    if random := focality.background:
        at_random = random.scalp, random.source
        return [f"{a} (random times {b:.1f})" for a, b in zip(shares, at_random, strict=True)]
    return shares


def _criteria(report: Report) -> list[Block]:
    blocks: list[Block] = []
    for number, kind in report.review.types.items():
        counts = Counter(len(m.criteria) for m in report.review.spikes(number) if m.criteria)
        if met := [f"{n} in {counted(counts[n], 'mark')}" for n in sorted(counts, reverse=True)]:
            blocks.append(
                f"{kind.name}: of the six IFCN criteria, the reader ticked {listing(met)}."
            )
    return blocks


def _other_marks(report: Report) -> list[Block]:
    with_pages = {each.mark.id for each in report.seizures}
    marks = [m for m in report.review.marks if m.kind != "spike" and m.id not in with_pages]
    if not marks:
        return []
    counts = Counter(mark.kind for mark in marks)
    # However many comments and artifacts there are, no seizure is cut from the list.
    lesser = [mark for mark in marks if mark.kind != "seizure"][_MOST_LISTED:]
    cut = {mark.id for mark in lesser}
    rows = [
        [
            _when(report, m.onset_s),
            m.kind.title(),
            length_text(m.duration_s) * bool(m.duration_s),
            m.text,
        ]
        for m in marks
        if m.id not in cut
    ]
    tally = listing(counted(count, kind) for kind, count in counts.items()) + "."
    tally += f" The last {len(cut)} that are no seizures are not listed." * bool(cut)
    table = TableBlock([["Time", "Kind", "Length", "Text"], *rows], headed=True)
    return [Heading("Other marks"), tally, table]


def _events(report: Report) -> list[Block]:
    if not report.events:
        return []
    counts = Counter(event.label for event in report.events)
    # A trigger that comes a thousand times must not crowd out a note that comes once.
    frequent = {label for label, count in counts.items() if count > _MOST_ALIKE}
    rows, listed = [], set()
    for event in report.events:
        if event.label not in listed:
            listed |= {event.label} & frequent
            again = f" (the first of {counts[event.label]})" * (event.label in frequent)
            length = length_text(event.duration_s) * bool(event.duration_s)
            rows.append([_when(report, event.onset_s), length, event.label + again])
    table = TableBlock([["Time", "Length", "Text"], *rows[:_MOST_EVENTS]], headed=True)
    rest = [f"The last {len(rows) - _MOST_EVENTS} are not listed."] * (len(rows) > _MOST_EVENTS)
    return [Heading("The technologist's events, as the file holds them"), table, *rest]


def model_blocks(model: ModelFinding) -> list[Block]:
    fit, stored = model.fit, model.stored
    heads = ["Source", "Region", "MNI, mm"]
    places = {source.name: locate_source(source.position_m) for source in stored.model.active}
    rows = [[name, place.name, place.coordinates] for name, place in places.items()]
    if model.baseless:
        return [
            "The report fitted one source, and names no place for it: the average is too weak "
            "against its baseline, or too unlike the field of one source. A generalised discharge, "
            "a run of waves and an average of background all do this.",
            *model.warnings,
        ]
    if isinstance(fit, Failure):
        return [TableBlock([heads, *rows], headed=True), fit.reason]
    recording = fit.data.stretch.traces.recording
    running = recording.averaged is None

    def samples_text(samples: slice) -> str:
        ends_s = fit.data.times_s[samples][[0, -1]]
        return " to ".join(clock_text(recording, time_s, 3 * running) for time_s in ends_s)

    name, signal = stored.model.name, "MEG" if fit.data.sensors.is_meg else "EEG"
    zero_ms = 1e3 * fit.data.window_s[0] * running
    for row, values in zip(rows, fit.table(), strict=True):
        row.append(_signed(values["confidence_mm"]))
        times_ms = (values[key] for key in ("onset_ms", "peak_ms"))
        row += [_signed(None if ms is None else ms - zero_ms, 1) for ms in times_ms]
        row.append(_signed(values["peak_nam"], int(abs(values["peak_nam"] or 0) < 20)))
    blocks: list[Block] = [
        f"The reader saved no model of {stored.average or 'this'}. "
        "The report fitted this one; no one has judged it."
        if model.automatic
        else f"The reader's model “{name}”, applied to the {signal} as it is now marked."
        + " Its sources were placed or changed by hand." * (stored.fitted_residual is None),
        TableBlock([[*heads, "± mm", "Onset, ms", "Peak, ms", "nAm"], *rows], headed=True),
        f"{stored.average or stored.model.name}: window {samples_text(fit.data.window)}"
        + (", from whose start latencies count; " if running else "; ")
        + (f"baseline {samples_text(fit.data.baseline)}; " if fit.data.has_baseline else "")
        + f"{stored.filters}{'; weighted by noise' * stored.weighted}. "
        f"Residual variance {fit.residual_variance:.2f} %.",
        *model.warnings,
        *fit.notes,
    ]
    return [*blocks, *_probes(model), *[ROUGHLY] * (not fit.confidence), APPROXIMATE]


def _probes(model: ModelFinding) -> list[Block]:
    held, free = model.among_25, model.probe
    count = len(held.regions) if isinstance(held, Probe) else "standard"
    rows = [(f"The model among the {count} regions", held), ("Probe", free)]
    said = [[title, p.reason if isinstance(p, Failure) else p.verdict] for title, p in rows if p]
    blocks: list[Block] = [TableBlock(said)] * bool(said)
    if not isinstance(free, Probe):
        return blocks
    place = locate_source(free.sources[0].position_m)
    where = "the reader left it" if model.stored.probe_m else "the regions carry least"
    if isinstance(held, Probe) and held.grade != free.grade:
        blocks.append(
            "The two differ because the model's sources stay in their places, while the probe is "
            f"one source that stands where {where}: {place}."
        )
    elif free.stands_out:
        blocks.append(f"The probe is a source of its own, and stands where {where}: {place}.")
    return blocks


def settings(report: Report, pages: str) -> list[Block]:
    """`pages` says how the example pages are drawn."""
    scalp = reviewed_scalp(report.recording, report.review)
    rows = [["Program", f"Brainward {__version__}"], ["Written", f"{date.today()}"]]
    if report.recording.averaged is None and report.findings:
        rows += [
            ["Example pages", f"{pages}. Millimetres hold when printed at 100 %."],
            [
                "Averages",
                f"Unfiltered EEG from {BEFORE_S:g} s before each mark to {AFTER_S:g} s after, "
                f"realigned on the field; then {ONSET_FILTERS}. Epochs at an edge, a gap or an "
                "artifact are left out.",
            ],
            [
                "Focality",
                "F(n) is the share of a spike that its n largest traces carry, from 50 ms before "
                f"the peak to 150 ms after, at {SPIKE_FILTERS} (Scherg et al. 2019). The p value "
                "is Mann and Whitney's, one-sided, against random times of this recording.",
            ],
        ]
    if isinstance(trends := report.trends, Trends):
        sides = "; ".join(", ".join(labels) for labels in trends.traces)
        text = f"Mean power of {sides}; unfiltered, in 2 s windows, in dB of 1 µV²/Hz. "
        rows.append(["Trends", text + "aEEG: 2–15 Hz, 10th to 90th percentile over 15 s or more."])
    elif trends:
        rows.append(["Trends", trends.reason])
    rows += [
        [
            "Polarity",
            "Negative is up on the scalp; an inward current is up in source space, "
            "and a fitted source along its stick.",
        ],
        ["Artifact correction", listing(scalp.corrected_for) or "off"],
        [
            "Interpolation",
            f"Spherical spline, m = {INTERPOLATION.m}, λ = {INTERPOLATION.smoothing:g}. "
            "A trace with ≈ has no good electrode of its own.",
        ],
        [
            "Head",
            f"{scalp.anatomy or 'Four-shell sphere of 85 mm'}, skull {scalp.head.skull_s_per_m:g} "
            "S/m. MNI coordinates run x right, y front and z up. ± is the longest reach of a "
            "source's 95 % region.",
        ],
        ["Source space 25", f"25 regional sources, regularisation {100 * REGULARISATION:g} %."],
        [
            "Probe",
            "Cross-talk is the share of their power that the 25 regions keep once a source stands "
            "among them. It is low if no more is left, beyond the noise, than a standard head "
            "leaves of nine in ten single foci.",
        ],
    ]
    return [Heading("Settings"), TableBlock(rows)]
