from itertools import pairwise

import numpy as np
import pytest
from source_simulations import POLAR, as_recording, correction_shares, errors_mm, potentials_of

from brainward.core import (
    BrainwardError,
    Mark,
    Review,
    list_montages,
    load_montage,
    open_recording,
    simulate,
)
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.montage.correction import Artifact
from brainward.core.montage.scalp import Scalp
from brainward.core.recording.channels import StatedChannel, resolve_channels
from brainward.core.recording.recording import ArrayRecording
from brainward.core.review.operators import reviewed_operator, reviewed_scalp
from brainward.core.review.stored_models import with_artifact
from brainward.core.sources.analysis import SourceAnalysis
from brainward.core.sources.artifacts import cautions, measure_artifact

WITHOUT_EARS = [montage for montage in list_montages() if montage.name != "ears"]


@pytest.fixture(scope="module")
def demo():
    return simulate(160)


@pytest.fixture(scope="module")
def blink(demo):
    return measure_artifact(demo.recording, "blink")


def rewired(data, labels):
    return ArrayRecording(data, resolve_channels([StatedChannel(n, 256.0) for n in labels])[0])


def test_every_blink_and_heartbeat_is_found_and_nothing_else(demo, blink):
    assert blink.times_s == pytest.approx(demo.blinks_s, abs=0.08)
    heart = measure_artifact(demo.recording, "heartbeat")
    assert heart.times_s == pytest.approx(demo.heartbeats_s, abs=0.005)
    assert correction_shares(demo, [heart])["heartbeat"] < 0.35


def test_correction_removes_the_blink_and_keeps_the_temporal_spikes(demo, blink):
    shares = correction_shares(demo, [blink])
    assert shares["blink"] < 0.1
    for focus in ("left polar", "right polar", "left basal", "right basal"):
        assert 0.9 < shares[focus] < 1.1


def test_marked_blinks_are_moved_to_their_peaks(demo):
    marks = [Mark(t - 0.2, 0.6, kind="artifact", text="Eye blink") for t in demo.blinks_s[:10]]
    review = Review().with_marks([*marks, Mark(50, kind="comment", text="Eyes open")])
    artifact = measure_artifact(demo.recording, "blink", review=review)
    assert artifact.times_s == pytest.approx(demo.blinks_s[:10], abs=0.08)
    assert correction_shares(demo, [artifact])["blink"] < 0.1
    single = measure_artifact(demo.recording, "blink", demo.blinks_s[:1])
    assert "rests on 1 event" in " ".join(cautions(demo.recording, Review(), [single]))


@pytest.mark.parametrize("montage", WITHOUT_EARS, ids=lambda montage: montage.name)
def test_every_montage_but_the_recorded_one_loses_the_blink_and_says_so(demo, blink, montage):
    recording = demo.recording
    field = blink.on_channels([channel.label for channel in recording.channels])
    plain = montage.operator(recording)
    on, off = (
        reviewed_operator(montage, recording, with_artifact(Review(), blink, on=state))
        for state in (True, False)
    )
    assert np.array_equal(off.matrix, plain.matrix)
    assert (off.title, off.notices) == (plain.title, plain.notices)
    assert np.array_equal(on.matrix[-1], plain.matrix[-1]), "the ECG stays"
    if montage.name == "recorded":
        assert np.array_equal(on.matrix, plain.matrix)
        assert "without its artifact correction" in on.notices[-1]
    else:
        assert np.abs(on.matrix @ field).max() < 1e-6 * np.abs(plain.matrix @ field).max()
        assert on.title.endswith("corrected for blink")


def test_maps_are_corrected_too(demo, blink):
    sample = demo.recording.read(demo.blinks_s[0], demo.blinks_s[0] + 0.004).data[:, 0]
    plain, corrected = (
        np.ptp(reviewed_scalp(demo.recording, review).potentials() @ sample)
        for review in (Review(), with_artifact(Review(), blink))
    )
    assert corrected < 0.4 * plain


def test_a_file_of_bipolar_chains_is_corrected_like_the_referential_one(demo, blink):
    data = demo.recording.read().data[:25]
    chains = rewired(-np.diff(data, axis=0), [f"{a}-{b}" for a, b in pairwise(STANDARD_25)])
    results = [
        load_montage("bipolar")
        .operator(recording, artifacts=[artifact])
        .apply(recording.read(26, 30))
        for recording, artifact in (
            (demo.recording, blink),
            (chains, measure_artifact(chains, "blink")),
        )
    ]
    assert results[1].data == pytest.approx(results[0].data[:-1], abs=1e-8)


def test_fits_and_model_montages_use_the_corrected_lead_field(blink):
    field = blink.on_channels(STANDARD_25)
    eeg = as_recording(potentials_of([POLAR]) + field * 80e-6 * np.hanning(401), STANDARD_25)
    assert errors_mm(SourceAnalysis(eeg, (0, 0.05)).fit(dipoles=1), [POLAR])[0] > 10
    analysis = SourceAnalysis(eeg, (0, 0.05), artifacts=[blink])
    fit = analysis.fit(dipoles=1)
    assert errors_mm(fit, [POLAR])[0] < 0.01
    assert analysis.moving_dipole().positions_m[12] == pytest.approx(POLAR.position_m, abs=1e-5)
    for mixed in (False, True):
        traces = fit.model.montage(mixed=mixed).operator(eeg, artifacts=[blink]).apply(eeg.read())
        assert traces.data[0] == pytest.approx(POLAR.wave(), abs=1e-9)


def test_a_bad_electrode_stays_out_of_the_correction(demo, blink):
    operator = load_montage("average").operator(demo.recording, bad=["Fp1"], artifacts=[blink])
    assert not operator.matrix[:, STANDARD_25.index("Fp1")].any()
    without = measure_artifact(demo.recording, "blink", review=Review().with_bad("O1"))
    restored = Scalp(demo.recording, artifacts=[without])
    assert restored.notices == ["The blink correction is not applied: it was measured without O1."]
    assert np.array_equal(restored.recorded, Scalp(demo.recording).recorded)


def test_the_cost_of_a_correction_is_told(demo, blink):
    (caution,) = cautions(demo.recording, Review(), [blink])
    assert "under Fp1 and Fp2" in caution or "under Fp2 and Fp1" in caution
    spike = Artifact("blink", STANDARD_25, (tuple(demo.maps["left basal"].tolist()),))
    assert "may be removing activity of the brain" in cautions(demo.recording, Review(), [spike])[0]


@pytest.mark.parametrize("name", ["periodic-right-a", "periodic-right-b", "seizure"])
def test_discharges_are_not_taken_for_blinks(shared, name):
    with pytest.raises(BrainwardError, match=r"No (clear )?blink was found"):
        measure_artifact(open_recording(shared / "recordings" / f"{name}.edf"), "blink")


def test_what_cannot_be_measured_gets_a_message(demo):
    recording, data = demo.recording, demo.recording.read(0, 20).data
    for arguments, cause in (
        ((recording, "chewing"), "'blink' or a 'heartbeat'"),
        ((recording, "blink", []), "No blink was found"),
        ((recording, "blink", [0.01, 500]), "clear of the recording's edges"),
        ((recording, "heartbeat", np.arange(1, 25, 0.61)), "does not stand out"),
        ((rewired(data[:25], STANDARD_25), "heartbeat"), "needs an ECG channel"),
        ((rewired(0 * data, (*STANDARD_25, "ECG")), "heartbeat"), "No heartbeat was found"),
        ((rewired(data[:4], STANDARD_25[:4]), "blink"), "needs 8 scalp electrodes"),
        ((as_recording(data[:25], STANDARD_25), "blink"), "this is an average"),
    ):
        with pytest.raises(BrainwardError, match=cause):
            measure_artifact(*arguments)
