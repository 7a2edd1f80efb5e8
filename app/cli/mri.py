"""The command `mri`."""

import argparse
import re
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from ...core.cortex.imaging import Imager, sample_at
from ...core.errors import BrainwardError, required
from ...core.mri.alignment import LANDMARKS
from ...core.mri.nifti import require_nifti
from ...core.mri.overlay import PARTS, MriOverlay, overlay_of
from ...core.mri.patient import PatientMri, load_mri
from ...core.mri.placement import VOLUME_METHODS, Placement
from ...core.mri.stored import StoredMri, bem_transform, stored_mri
from ...core.readers.guard import require_output
from ...core.recording.recording import Recording
from ...core.review.clock import time_text
from ...core.review.operators import reviewed_scalp
from ...core.review.review import Review
from ...core.review.stored_anatomy import anatomy_notices
from ...core.signal.filters import NO_FILTERS, SPIKE_FILTERS, Filters, idle_filters
from ...core.sources.analysis import SourceAnalysis
from ...core.sources.export import write_rows
from ...core.sources.result import Fit
from ...core.spikes.average import Average
from ...core.tables import TABLE_ENDINGS
from ...core.text import signed
from ..framework.launch import start_qt
from .console import Declare, Json, number, tell
from .display_arguments import add_filter_arguments, chosen_filters
from .fit import add_averaging_arguments, averaged_marks, saved_results
from .recording_arguments import add_recording_arguments, open_argument
from .spikes import add_realign


def declare_commands(declare: Declare) -> None:
    mri = declare("mri", "Show sources and an image on the patient's own MRI.", _mri)
    add_recording_arguments(mri)
    add_realign(mri)

    about = "Align it by --trans, which needs no BEM here, or by three landmarks in scanner RAS."
    add = mri.add_argument_group("the MRI", about).add_argument
    add("--mri", type=Path, metavar="VOLUME", help="NIfTI or MGZ; by default the review's")
    add("--subject", type=Path, metavar="FOLDER", help="its FreeSurfer subject")
    for key, name in LANDMARKS.items():
        add(f"--{key}", nargs=3, type=number, metavar=("X", "Y", "Z"), help=f"the {name}, in mm")

    add = mri.add_argument_group("the image and the model").add_argument
    add("--at", type=number, metavar="T", help="image this time, in seconds")
    add("--method", choices=VOLUME_METHODS, default="eloreta", help="by default eLORETA")
    add("--lambda", dest="lambda_", type=number, metavar="L", help="as for `image`")
    add("--model", metavar="NAME", help="a model of the saved review, as it was saved")
    add("--regional", type=int, default=0, metavar="N", help="fit N regional sources")
    add("--dipoles", type=int, default=0, metavar="N", help="fit N single dipoles")
    add("--symmetric", action="store_true", help="fit each of them as a mirrored pair")
    add("--window", nargs=2, type=number, metavar=("FROM", "TO"), help="of the fit; by default T")
    add_averaging_arguments(add)
    add_filter_arguments(add, "in Hz, as for `image`")

    add = mri.add_argument_group("the results").add_argument
    add("--json", action="store_true", help="print the places as JSON")
    add("--picture", type=Path, metavar="OUT", help="the slices: .png or .pdf")
    add("--radiological", action="store_true", help="slices with the left on the right")
    add("-o", "--output", type=Path, metavar="OUT", help="the places: .csv or .tsv")
    for part, name in PARTS.items():
        add(f"--{part}-nifti", type=Path, metavar="OUT", help=f"the {name}: .nii or .nii.gz")


def _mri(arguments: argparse.Namespace) -> Json | None:
    _require_a_task(arguments)
    trans, head = arguments.trans, arguments.head or "sphere"
    if head in ("sphere", "template") or re.search(r"[-_]fwd\.fif(\.gz)?$", head):
        # These heads take no transform, so it is the MRI's alone.
        arguments.trans = None
    recording, review = open_argument(arguments)
    mri = _chosen_mri(arguments, trans and Path(trans), recording, review)
    volumes = _volumes_to_write(arguments, mri, recording)
    if arguments.output:
        require_output(arguments.output, TABLE_ENDINGS, recording)

    average = None
    if arguments.type or arguments.marks:
        average = averaged_marks(arguments, recording, review)
    shown = average.recording if average else recording
    filters = chosen_filters(arguments, SPIKE_FILTERS if recording.averaged is None else NO_FILTERS)
    scalp, image, title = reviewed_scalp(shown, review), None, ""
    placement = Placement(mri, scalp)
    if arguments.at is not None:
        moment = sample_at(shown, arguments.at, filters)
        image = Imager(scalp, arguments.lambda_).image(arguments.method, *moment)
        title = f"{time_text(shown, image.time_s)} · {filters}"
    if arguments.model:
        results = saved_results(arguments, recording, review)
        overlay = overlay_of(placement, image, required(results.fit), results.warnings)
    else:
        fit = _new_fit(arguments, average or shown, review, filters, image.time_s if image else 0)
        overlay = overlay_of(placement, image, fit)
    if lacking := [part for part in volumes if part not in overlay.parts]:
        raise BrainwardError(f"Nothing is written: the result has no {PARTS[lacking[0]]}.")

    if arguments.picture:
        start_qt(for_window=False)
        from ..workspaces.mri.figure import Scene, save_slices

        scene = Scene(overlay, title, radiological=arguments.radiological)
        save_slices(arguments.picture, recording, scene, overlay.first_mm)
    for part, path in volumes.items():
        overlay.save_nifti(path, part)
    if arguments.output:
        write_rows(arguments.output, overlay.table(), recording)
    tell([*idle_filters(filters, shown.sfreq), *anatomy_notices(review), *overlay.notices])
    if arguments.json:
        return _as_json(overlay, placement)
    for spot in overlay.spots:
        within = f" ± {spot.confidence_mm:.0f}" if spot.confidence_mm else ""
        print(f"{spot.name}  RAS ({', '.join(map(signed, spot.at_mm))}){within} mm, {spot.words}")
    return None


def _require_a_task(arguments: argparse.Namespace) -> None:
    fitted, imaged = arguments.regional or arguments.dipoles, arguments.at is not None
    if arguments.model and fitted:
        raise BrainwardError("--model does not go with --regional or --dipoles.")
    if not fitted and (arguments.window or arguments.symmetric):
        raise BrainwardError("--window and --symmetric need --regional or --dipoles.")
    if not (imaged or arguments.model or arguments.window):
        raise BrainwardError("Give --at for an image, --window for a fit, or a saved --model.")


def _chosen_mri(
    arguments: argparse.Namespace, trans: Path | None, recording: Recording, review: Review
) -> PatientMri:
    """The review's alignment holds for the review's volume alone."""
    path = arguments.mri
    stored = None if path and (trans or arguments.nasion) else stored_mri(recording, review)
    if path and not (stored and stored.path.resolve() == path.resolve()):
        stored = StoredMri(path)
    if not stored:
        raise BrainwardError("The review has no MRI. Give --mri.")
    landmarks_mm = {key: point for key in LANDMARKS if (point := getattr(arguments, key))}
    if landmarks_mm and arguments.trans:
        # It is the BEM's, and the landmarks are the MRI's.
        trans = None
    if trans or landmarks_mm:
        stored = replace(stored, trans=trans, landmarks_mm=landmarks_mm)
    elif not (stored.trans or stored.landmarks_mm):
        stored = replace(stored, trans=bem_transform(review))
    subject = arguments.subject or stored.subject
    return load_mri(
        stored.path, trans=stored.trans, landmarks_mm=stored.landmarks_mm, subject=subject
    )


def _volumes_to_write(
    arguments: argparse.Namespace, mri: PatientMri, recording: Recording
) -> dict[str, Path]:
    paths = {part: path for part in PARTS if (path := getattr(arguments, f"{part}_nifti"))}
    for path in paths.values():
        require_nifti(path, mri.volume, recording)
    for one, other in combinations(paths, 2):
        if paths[one].resolve() == paths[other].resolve():
            raise BrainwardError(f"--{one}-nifti and --{other}-nifti name the same file.")
    return paths


def _new_fit(
    arguments: argparse.Namespace,
    eeg: Average | Recording,
    review: Review,
    filters: Filters,
    time_s: float,
) -> Fit | None:
    regional, dipoles = arguments.regional, arguments.dipoles
    if not (regional or dipoles):
        return None
    start_s, stop_s = arguments.window or (time_s, time_s)
    analysis = SourceAnalysis(eeg, (start_s, stop_s), filters=filters, review=review)
    fit = analysis.fit(regional=regional, dipoles=dipoles, symmetric=arguments.symmetric)
    residual = f"The fit leaves {fit.residual_variance:.2f} % of the variance."
    tell([*analysis.notices, residual])
    return analysis.with_confidence(fit)


def _as_json(overlay: MriOverlay, placement: Placement) -> Json:
    rows, image, alignment = overlay.table(), overlay.image, overlay.mri.alignment
    for row in rows:
        row["scanner_mm"] = [row.pop(f"scanner_{axis}_mm") for axis in "xyz"]
    return {
        "aligned_by": alignment and alignment.by,
        "head_frame": placement.frame.whose,
        "head_scale": round(placement.scale, 3),
        "method": image and image.source.method,
        "time_s": image and image.source.time_s,
        "sources": rows[: len(overlay.sources)],
        "peaks": rows[len(overlay.sources) :],
        "notices": overlay.notices,
    }
