"""The command `image`."""

import argparse
from pathlib import Path

from ...core.anatomy.places import APPROXIMATE
from ...core.cortex.imaging import ANY_MOMENT, METHODS, Imager, sample_at
from ...core.cortex.minimum_norm import DEPTH
from ...core.errors import BrainwardError
from ...core.montage.source_model import Model
from ...core.readers.guard import require_output
from ...core.recording.recording import Recording
from ...core.review.clock import time_text
from ...core.review.operators import reviewed_scalp
from ...core.review.review import Review
from ...core.review.stored_anatomy import anatomy_notices
from ...core.signal.filters import NO_FILTERS, SPIKE_FILTERS, Filters, idle_filters
from ...core.sources.analysis import SourceAnalysis
from ...core.sources.export import write_rows
from ...core.tables import TABLE_ENDINGS
from ..framework.launch import start_qt
from .console import Declare, Json, number, tell
from .display_arguments import add_filter_arguments, chosen_filters
from .fit import add_averaging_arguments, averaged_marks, placed, saved_model
from .recording_arguments import add_recording_arguments, open_argument
from .spikes import add_realign


def declare_commands(declare: Declare) -> None:
    image = declare("image", "Image one moment on the cortex or in the brain's volume.", _image)
    add_recording_arguments(image)
    add_realign(image)
    add = image.add_argument
    add("--at", type=number, required=True, metavar="T", help="the time in seconds")
    add("--method", choices=METHODS, default="minimum-norm", help="by default the minimum norm")
    add(
        "--lambda",
        dest="lambda_",
        type=number,
        metavar="L",
        help="by default 1/9 for eLORETA, 0.05 for a beamformer, else from the L-curve",
    )
    add("--depth", type=number, default=DEPTH, help=f"weighting, 0 to 1; by default {DEPTH}")
    add_averaging_arguments(add)
    add_filter_arguments(
        add, "in Hz, where 0 is off; by default 2 35, and unfiltered for a file of an average"
    )
    add("--json", action="store_true", help="print the peaks as JSON")
    add("--picture", type=Path, metavar="OUT", help="the cortex and the slices: .png or .pdf")
    add("-o", "--output", type=Path, metavar="OUT", help="every point's moment: .csv or .tsv")

    add = image.add_argument_group("a discrete model beside the image").add_argument
    add("--model", metavar="NAME", help="a model of the saved review, as it stands")
    add("--regional", type=int, default=0, metavar="N", help="fit N regional sources")
    add("--dipoles", type=int, default=0, metavar="N", help="fit N single dipoles")
    add("--symmetric", action="store_true", help="fit each of them as a mirrored pair")
    add("--window", nargs=2, type=number, metavar=("FROM", "TO"), help="of the fit; by default T")


def _image(arguments: argparse.Namespace) -> Json | None:
    recording, review = open_argument(arguments)
    if arguments.output:
        require_output(arguments.output, TABLE_ENDINGS, recording)
    shown = recording
    if arguments.type or arguments.marks:
        shown = averaged_marks(arguments, recording, review).recording
    filters = chosen_filters(arguments, SPIKE_FILTERS if recording.averaged is None else NO_FILTERS)
    imager = Imager(reviewed_scalp(shown, review), arguments.lambda_, arguments.depth)
    moment = sample_at(shown, arguments.at, filters)
    image = imager.image(arguments.method, *moment, filters)
    model = _model(arguments, shown, review, filters, image.time_s)
    if arguments.picture:
        other = imager.image("eloreta" if image.cortex else "minimum-norm", *moment)
        cortex, volume = (image, other) if image.cortex else (other, image)
        start_qt(for_window=False)
        from ..workspaces.cortex.figure import Scene, save_images

        scene = Scene(f"{time_text(shown, image.time_s)} · {filters}", cortex, volume, model)
        save_images(arguments.picture, recording, scene)
    if arguments.output:
        write_rows(arguments.output, image.points(), recording)
    notices = idle_filters(filters, shown.sfreq) + anatomy_notices(review)
    tell([*notices, *image.notices, ANY_MOMENT, APPROXIMATE])
    # The cortex's largest current is too often in another lobe to name a region by.
    named = imager.image("eloreta", *moment) if image.cortex else image
    tell(filter(None, [named.peaks[0].place.warning]))
    sources = placed(model)
    if arguments.json:
        result = {"method": image.method, "time_s": image.time_s, "settings": image.settings}
        rows = [{"name": name} | place.columns() for name, place in sources.items()]
        result |= {"filters": str(filters), "region": named.peaks[0].place.name}
        return result | {"peaks": image.table(), "sources": rows}
    print(
        f"{METHODS[image.method]} at {time_text(shown, image.time_s)} ({image.settings}; {filters})"
    )
    for peak in image.peaks:
        where = f"MNI ({peak.place.coordinates}) mm" if image.cortex else peak.place
        print(f"{100 * peak.share:3.0f} %  {where}")
    if image.cortex:
        print(f"The region, by eLORETA: {named.peaks[0].place}")
    for name, place in sources.items():
        print(f"{name}  {place}")
    return None


def _model(
    arguments: argparse.Namespace, eeg: Recording, review: Review, filters: Filters, time_s: float
) -> Model:
    regional, dipoles, symmetric = arguments.regional, arguments.dipoles, arguments.symmetric
    fitted = regional or dipoles
    if arguments.model and fitted:
        raise BrainwardError("--model does not go with --regional or --dipoles.")
    if not fitted and (arguments.window or symmetric):
        raise BrainwardError(
            "--window and --symmetric are for a fit. Give --regional or --dipoles."
        )
    if fitted:
        start_s, stop_s = arguments.window or (time_s, time_s)
        analysis = SourceAnalysis(eeg, (start_s, stop_s), filters=filters, review=review)
        fit = analysis.fit(regional=regional, dipoles=dipoles, symmetric=symmetric)
        residual = f"The fit leaves {fit.residual_variance:.2f} % of the variance."
        tell([*analysis.notices, *fit.warnings, residual])
        return fit.model
    return saved_model(arguments.model, review) if arguments.model else Model()
