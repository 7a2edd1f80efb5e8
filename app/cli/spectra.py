"""The commands `spectra` and `templates`."""

import argparse
from pathlib import Path

from ...core.anatomy.atlases import ATLASES
from ...core.errors import BrainwardError
from ...core.exchange.marks import read_marks
from ...core.head.splines import Spline
from ...core.montage.library import load_montage
from ...core.montage.operator import Operator
from ...core.readers.guard import require_output
from ...core.recording.recording import Recording, require_recorded
from ...core.review.operators import reviewed_operator
from ...core.review.review import Review
from ...core.roi_templates.atlas import atlas_templates
from ...core.roi_templates.export import (
    fit_json,
    peak_text,
    peaks,
    write_cross_talk,
    write_waveforms,
)
from ...core.roi_templates.files import load_templates, save_templates
from ...core.roi_templates.fitting import RESAMPLES, fit_templates
from ...core.roi_templates.ridge import L_CURVE
from ...core.spectra.export import as_json, write_findings
from ...core.spectra.measures import BANDS, MEASURES, SpectralMeasure
from ...core.spectra.study import UP_TO_HZ, Study, typed_band
from ...core.tables import TABLE_ENDINGS
from ..framework.launch import start_qt
from .console import Declare, Json, number, progress_line, tell
from .display_arguments import add_signal_arguments, chosen_filters, chosen_montage, chosen_spline
from .recording_arguments import add_recording_arguments, open_argument

_ENDINGS = (".png", ".pdf", *TABLE_ENDINGS)


def declare_commands(declare: Declare) -> None:
    _declare_spectra(declare)
    _declare_templates(declare)


def _declare_templates(declare: Declare) -> None:
    parser = declare("templates", "Fit regional templates to a person or a group.", _templates)
    add_recording_arguments(parser)
    option = parser.add_argument
    option("others", nargs="*", metavar="FILE", help="more people's averages, for a group")
    option("--templates", required=True, metavar="T", help=f"a .mat file, or {', '.join(ATLASES)}")
    option("--regions", metavar="NAMES", help="only these, separated by commas")
    option("--lambda", default=L_CURVE, dest="rule", metavar="L", help="l-curve, gcv or a number")
    option("--window", nargs=2, type=number, metavar=("FROM", "TO"), help="in seconds")
    option("--filter", nargs=2, type=number, metavar=("LOW", "HIGH"), help="in Hz, where 0 is off")
    option("--resamples", type=int, default=RESAMPLES, metavar="N", help="default %(default)s")
    option("--cross-talk", type=Path, metavar="OUT.csv", help="write the cross-talk matrix")
    option("--save-templates", type=Path, metavar="OUT.mat", help="write them, for --montage")
    parser.set_defaults(notch=None, phase="zero")
    _add_outputs(parser)


def _declare_spectra(declare: Declare) -> None:
    parser = declare("spectra", "Map amplitude, phase, coherence or r² in any montage.", _spectra)
    add_recording_arguments(parser)
    option = parser.add_argument
    option("--montage", action="append", metavar="M", help="repeat it to compare; default average")
    option("--stiffness", nargs="+", type=int, metavar="M", help="add CSD with each m, as 2 3 4 5")
    option(
        "--measure", choices=MEASURES, help="amplitude; coherence with --seed; r2 with --against"
    )
    option("--band", nargs="+", metavar="HZ", help=f"a frequency, LOW HIGH, or {', '.join(BANDS)}")
    option("--seed", action="append", default=[], metavar="TRACE", help="one for each montage")
    option("--start", type=number, metavar="S", help="of one stretch, in seconds")
    option("--duration", type=number, metavar="D", help="of that stretch; by default to the end")
    option("--epochs", metavar="NAME", help="the events or marks of this name; join names with +")
    option("--against", metavar="NAME", help="the second class, for r²")
    option("--marks", metavar="MARKS", help="a file of marks to take the names from too")
    option("--around", nargs=2, type=number, metavar=("FROM", "TO"), help="seconds from each onset")
    option("--window-length", type=number, metavar="S", help="in seconds (default 1)")
    option("--up-to", type=number, default=UP_TO_HZ, metavar="HZ", help="default %(default)g")
    add_signal_arguments(parser, default="unfiltered")
    _add_outputs(parser)


def _add_outputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        type=Path,
        metavar="OUT",
        help=".png, .pdf, .csv or .tsv; repeat it for several",
    )


def _require_outputs(
    paths: list[Path], recordings: list[Recording], endings: tuple[str, ...] = _ENDINGS
) -> None:
    for path in filter(None, paths):
        require_output(path, endings, *recordings)


def _spectra(arguments: argparse.Namespace) -> Json | None:
    recording, review = open_argument(arguments)
    _require_outputs(arguments.output, [recording])
    study = _study(arguments, recording)
    if arguments.marks:
        read = read_marks(arguments.marks, recording)
        tell(read.notices)
        review = read.added_to(review)
    with progress_line("Measuring") as progress:
        operators = _operators(arguments, recording, review)
        comparison, _ = study.run(recording, review, operators, progress=progress)
    tell(comparison.notices)
    for path in arguments.output:
        if path.suffix.lower() in TABLE_ENDINGS:
            write_findings(path, comparison.findings)
        else:
            start_qt(for_window=False)
            from ..plotting.export import save_figure
            from ..workspaces.spectra.figure import SpectraFigure

            save_figure(path, SpectraFigure(comparison).draw)
    if arguments.json:
        return {"montages": [as_json(finding) for finding in comparison.findings]}
    if not arguments.output:
        print("\n\n".join(map(_table, comparison.findings)))
    return None


def _study(arguments: argparse.Namespace, recording: Recording) -> Study:
    implied = "r2" if arguments.against else "coherence" if arguments.seed else "amplitude"
    measure = MEASURES[arguments.measure or implied]
    if measure.seeded != bool(arguments.seed):
        raise BrainwardError(f"{measure.title} {'needs a' if measure.seeded else 'has no'} --seed.")
    if (measure.name == "r2") != bool(arguments.against):
        raise BrainwardError("r² and --against, its second class, go together.")
    if arguments.around and not (arguments.epochs or arguments.against):
        raise BrainwardError("--around needs --epochs.")
    epochs = arguments.epochs
    if (arguments.start, arguments.duration) != (None, None):
        if epochs:
            raise BrainwardError("Give --epochs, or --start and --duration, but not both.")
        start_s = recording.start_s if arguments.start is None else arguments.start
        if not recording.start_s <= start_s < recording.stop_s:
            require_recorded(recording, start_s, "The start")
        last_s = recording.stop_s if arguments.duration is None else start_s + arguments.duration
        epochs = start_s, min(last_s, recording.stop_s)
    return Study(
        epochs,
        arguments.against,
        measure.name,
        typed_band(" ".join(arguments.band)) if arguments.band else Study.band_hz,
        tuple(arguments.seed),
        (arguments.around[0], arguments.around[1]) if arguments.around else None,
        arguments.window_length,
        arguments.up_to,
        chosen_filters(arguments),
    )


def _operators(
    arguments: argparse.Namespace, recording: Recording, review: Review
) -> list[Operator]:
    names = arguments.montage or ["average"] * (not arguments.stiffness)
    montages = [chosen_montage(name, review) for name in names]
    wanted = [(montage, chosen_spline(arguments, montage)) for montage in montages]
    csd = load_montage("csd")
    smoothing = chosen_spline(arguments, csd).smoothing
    wanted += [(csd, Spline(m, smoothing)) for m in arguments.stiffness or ()]
    return [reviewed_operator(m, recording, review, spline) for m, spline in dict.fromkeys(wanted)]


def _table(finding: SpectralMeasure) -> str:
    width = max(len(row.label) for row in finding.rows)
    lines = [f"{row.label:{width}}  {finding.text(i)}" for i, row in enumerate(finding.rows)]
    return "\n".join([f"{finding.spectra.title}: {finding.title}", finding.basis, *lines])


def _templates(arguments: argparse.Namespace) -> Json | None:
    regions = arguments.regions.split(",") if arguments.regions else None
    if arguments.templates in ATLASES:
        templates = atlas_templates(arguments.templates, regions)
    elif Path(arguments.templates).suffix:
        templates = load_templates(arguments.templates, regions)
    else:
        raise BrainwardError(f"--templates takes a .mat file, or one of {', '.join(ATLASES)}.")
    files = [arguments.file, *arguments.others]
    if len({Path(file).resolve() for file in files}) < len(files):
        raise BrainwardError("A file is named twice, and would count as two people.")
    opened = [open_argument(argparse.Namespace(**vars(arguments) | {"file": f})) for f in files]
    recordings = [recording for recording, _ in opened]
    _require_outputs(arguments.output, recordings)
    _require_outputs([arguments.cross_talk], recordings, tuple(TABLE_ENDINGS))
    _require_outputs([arguments.save_templates], recordings, (".mat",))
    with progress_line("Resampling") as progress:
        fit = fit_templates(
            templates,
            recordings,
            [review for _, review in opened],
            regularisation=arguments.rule,
            window_s=arguments.window,
            filters=chosen_filters(arguments),
            resamples=arguments.resamples,
            progress=progress,
        )
    tell(fit.notices)
    if arguments.save_templates:
        save_templates(arguments.save_templates, templates)
    if arguments.cross_talk:
        write_cross_talk(arguments.cross_talk, fit)
    for path in arguments.output:
        if path.suffix.lower() in TABLE_ENDINGS:
            write_waveforms(path, fit)
        else:
            start_qt(for_window=False)
            from ..plotting.export import save_figure
            from ..workspaces.templates.figure import TemplateFigure

            save_figure(path, TemplateFigure(fit).draw)
    if arguments.json:
        return fit_json(fit)
    width = max(map(len, fit.labels))
    print(fit, *(f"{peak['label']:{width}}  {peak_text(peak)}" for peak in peaks(fit)), sep="\n")
    return None
