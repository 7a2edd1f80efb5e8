"""What Brainward says of the trial's cases, set against the truth. Each function gives one row."""

from functools import cache

import mne
import numpy as np
from foreign_head import FSAVERAGE

from brainward.core import (
    SourceAnalysis,
    average_spikes,
    load_montage,
    locate_source,
    measure_focality,
    search_spikes,
)
from brainward.core.anatomy.atlases import region_labels
from brainward.core.anatomy.places import from_mni_to_sphere, place_at
from brainward.core.anatomy.surface import template_cortex
from brainward.core.cortex.imaging import METHODS, Imager, sample_at
from brainward.core.head.electrodes import side_of, standard_sites
from brainward.core.montage.scalp import Scalp
from brainward.core.montage.source_model import Model
from brainward.core.review.stored_models import StoredModel
from brainward.core.signal.filters import ONSET_FILTERS, SPIKE_FILTERS
from brainward.core.sources.model_results import model_results
from brainward.core.spikes.tiers import doubt_about

AROUND_PEAK_S = (-0.02, 0.02)
NEAR_S = 0.06


def analysis_of(average, window_s=AROUND_PEAK_S):
    return SourceAnalysis(average, window_s, filters=ONSET_FILTERS)


def rise_s(average):
    """The window that the program offers by itself."""
    stored = StoredModel(Model(), filters=ONSET_FILTERS)
    return model_results(stored, average, Scalp(average.recording)).data.window_s


def probed(case, average):
    around = analysis_of(average).probe()
    sides = {side_of(site) for site in standard_sites([r.name for r in around.named[:3]])}
    own = {"left" if focus.mni_mm[0] < 0 else "right" for focus in case.foci}
    return {
        "focal": around.focal,
        "high": around.grade == "high",
        "unclear": around.grade == "unclear",
        "names a side without a focus": bool(sides - own - {"midline"}),
    }


def probed_on_rise(case, average):
    return {"focal": analysis_of(average, rise_s(average)).probe().focal}


def located(place, focus):
    truth = place_at(focus.mni_mm).sublobes[0]
    return {
        "lobe": place.lobe == focus.lobe,
        "side": place.lobe[-1] == focus.lobe[-1],
        "name": truth in place.sublobes,
        "mm": float(np.linalg.norm(place.mni_mm - focus.mni_mm)),
    }


def fitted(case, average):
    (focus,), analysis = case.foci, analysis_of(average, rise_s(average))
    fit = analysis.with_confidence(analysis.fit())
    (source,), (region,) = fit.model.sources, fit.confidence.values()
    return located(locate_source(source.position_m), focus) | {
        "held": region.holds(from_mni_to_sphere(focus.mni_mm[None])[0]),
        "semi-axis mm": region.radius_m * 1e3,
    }


def imaged(case, average):
    """By method, at the peak."""
    (focus,), recording = case.foci, average.recording
    sample, _ = sample_at(recording, 0.0, SPIKE_FILTERS)
    names = tuple(channel.label for channel in recording.channels)
    imager, cortex = _imaging(names, recording)
    places = {METHODS[m]: imager.image(m, sample, 0, SPIKE_FILTERS).peaks[0].place for m in METHODS}
    places["MNE's eLORETA"] = place_at(mne_eloreta_mni_mm(names, sample))
    rows = {name: located(place, focus) for name, place in places.items()}
    gyrus = cortex.labels[np.abs(cortex.matrix @ sample).argmax()]
    return rows | {"largest cortex trace": {"lobe": _lobes()[gyrus] == focus.lobe}}


_IMAGING = {}


def _imaging(names, recording):
    if names not in _IMAGING:
        _IMAGING[names] = Imager(Scalp(recording)), load_montage("cortex").operator(recording)
    return _IMAGING[names]


@cache
def _lobes():
    cortex = template_cortex()
    gyri, lobes = (np.array(region_labels(a))[cortex.regions(a)] for a in ("desikan", "lobes"))
    return dict(zip(gyri, lobes, strict=True))


@cache
def _mne_inverse(names):
    """MNE's usual way without an MRI: its electrodes, its sphere, and a grid in fsaverage."""
    trans, info = FSAVERAGE / "fsaverage-trans.fif", mne.create_info(list(names), 100.0, "eeg")
    info.set_montage("fsaverage_1005")
    evoked = mne.EvokedArray(np.zeros((len(names), 1)), info).set_eeg_reference(projection=True)
    (skull,) = mne.read_bem_surfaces(FSAVERAGE / "fsaverage-inner_skull-bem.fif")
    space = mne.setup_volume_source_space(
        pos=7.0, surface={"rr": skull["rr"] * 1e3, "tris": skull["tris"]}
    )
    sphere = mne.make_sphere_model("auto", "auto", evoked.info)
    # MNE gives no field to the points that its sphere's brain does not hold.
    in_head_m = mne.transforms.apply_trans(
        np.linalg.inv(mne.read_trans(trans)["trans"]), space[0]["rr"]
    )
    inside = np.linalg.norm(in_head_m - sphere["r0"], axis=1) < sphere["layers"][0]["rad"]
    grid_m = space[0]["rr"][inside & (space[0]["inuse"] > 0)]
    space = mne.setup_volume_source_space(
        pos={"rr": grid_m, "nn": np.tile([0.0, 0, 1], (len(grid_m), 1))}
    )
    forward = mne.make_forward_solution(evoked.info, trans, space, sphere, meg=False)
    noise = mne.make_ad_hoc_cov(evoked.info)
    inverse = mne.minimum_norm.make_inverse_operator(evoked.info, forward, noise)
    prepared = mne.minimum_norm.prepare_inverse_operator(inverse, 1, 1 / 9, "eLORETA")
    return evoked, prepared, space[0]["rr"][forward["src"][0]["vertno"]] * 1e3


def mne_eloreta_mni_mm(names, sample):
    with mne.use_log_level("error"):
        evoked, inverse, grid_mm = _mne_inverse(names)
        evoked.data = sample[:, None]
        estimate = mne.minimum_norm.apply_inverse(evoked, inverse, 1 / 9, "eLORETA", prepared=True)
    return grid_mm[estimate.data.argmax()]


def searched(case):
    example_s = float(case.peaks_s[len(case.peaks_s) // 2])
    finds = search_spikes(case.recording, example_s)
    row = {"said not to stand out": bool(doubt_about(finds, example_s))}
    for name, tiers in (("clear", ["clear"]), ("all", ["clear", "doubtful"])):
        found_s = np.array([find.onset_s for find in finds if find.tier in tiers])
        near = np.abs(found_s[:, None] - case.peaks_s) < NEAR_S
        row[f"recall of {name}"] = near.any(axis=0).mean()
        row[f"precision of {name}"] = near.any(axis=1).sum() / max(len(found_s), 1)
    return row


def searched_in_background(recording, rng):
    example_s = float(rng.uniform(5, recording.duration_s - 5))
    finds, minutes = search_spikes(recording, example_s), recording.duration_s / 60
    return {
        "clear a minute": sum(find.tier == "clear" for find in finds) / minutes,
        "all a minute": len(finds) / minutes,
        "said not to stand out": bool(doubt_about(finds, example_s)),
    }


def random_times_s(recording, rng, count):
    return rng.uniform(2, recording.duration_s - 2, count).tolist()


def focality(recording, times_s):
    result = measure_focality(recording, times_s)
    return {
        "p_background < 0.05": result.p_background < 0.05,
        "Wilcoxon p < 0.05": result.p_value < 0.05,
        "gain in points": result.source - result.scalp,
    }


def probed_in_background(recording, rng, count):
    grade = (
        analysis_of(average_spikes(recording, random_times_s(recording, rng, count))).probe().grade
    )
    return {"unclear": grade == "unclear", "focal": grade == "low"}


def summary(rows):
    """Shares of the yes-or-no columns and of recall and precision; medians of the others."""
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return {name: (np.mean if is_share(name, v) else np.median)(v) for name, v in columns.items()}


def is_share(name, values):
    return np.asarray(values).dtype == bool or name.startswith(("recall", "precision"))
