import numpy as np
import pytest
from made import recording_of
from spiking import Paused, altered, peaks_s, simulated, with_channels

from brainward.core import BrainwardError, Review, open_recording
from brainward.core.head.electrodes import STANDARD_25, standard_sites
from brainward.core.head.leadfield import SphereHead
from brainward.core.spikes.measure import measure_spike


@pytest.mark.parametrize("volts", [-100e-6, 80e-6])
def test_a_wave_of_known_size_and_length(volts):
    recording = simulated().recording
    since_s = np.arange(120 * 256) / 256 - 10

    def one_wave(data):
        data.fill(0)
        wave = np.cos(np.pi * since_s / 0.08) ** 2 * (np.abs(since_s) < 0.04)
        data[[c.label for c in recording.channels].index("C4")] = volts * wave

    measured = measure_spike(altered(recording, one_wave), 10.004)
    assert (measured.electrode, measured.source) == ("C4", "C4")
    # The average reference takes a 25th.
    assert measured.amplitude_v == pytest.approx(volts * 24 / 25, rel=0.05)
    assert measured.duration_s == pytest.approx(0.08, abs=0.01)


@pytest.mark.parametrize(("focus", "site"), [("left polar", "F9"), ("right basal", "T10")])
def test_simulated_spikes_are_negative_at_their_own_side(focus, site):
    simulation = simulated()
    measured = measure_spike(simulation.recording, peaks_s(simulation, focus)[0])
    assert (measured.electrode, measured.source) == (site, site)
    assert str(measured).startswith(f"−{-measured.amplitude_v * 1e6:.0f} µV at {site}, ")


def test_a_real_spike_that_is_positive_as_stored(shared):
    measured = measure_spike(open_recording(shared / "recordings/one-spike-10-min.edf"), 508.39)
    assert measured.electrode in ("F8", "T8")
    assert measured.amplitude_v > 0


def test_a_bad_electrode_is_never_the_peak_and_its_source_is_uncertain():
    measured = measure_spike(simulated().recording, 2.5, Review().with_bad("F9"))
    assert measured.electrode != "F9"
    assert str(measured).endswith("source F9 (uncertain) (average reference, 2–35 Hz)")


def test_sides_that_disagree_are_named():
    """A source on the wall of the midline fissure has its largest field on the other side."""
    sites = standard_sites(STANDARD_25)
    wave = np.exp(-0.5 * ((np.arange(1024) / 256 - 2) / 0.015) ** 2)
    rng, warned = np.random.default_rng(0), 0
    for direction in rng.standard_normal((40, 3)):
        field = SphereHead().lead_field(sites, np.array([-0.012, -0.02, 0.04]))[:, 0] @ direction
        measured = measure_spike(recording_of(STANDARD_25, np.outer(field, wave) * 3e-7), 2.0)
        scalp, source = (
            sites[STANDARD_25.index(n), 0] for n in (measured.electrode, measured.source)
        )
        assert ("sides disagree" in str(measured)) == (scalp * source < -0.01)
        if measured.warning:
            assert f"on the {'left' if scalp < 0 else 'right'} of the scalp" in measured.warning
            warned += 1
    assert warned


def test_few_electrodes_give_no_source_and_a_gap_gives_nothing():
    recording = simulated().recording
    few = with_channels(recording, lambda label: label in ("F9", "F10", "Cz", "Pz"))
    assert measure_spike(few, 2.5).source is None
    assert measure_spike(recording, 0.0).duration_s >= 0
    with pytest.raises(BrainwardError, match="in a gap"):
        measure_spike(Paused(recording, 4, 10), 8)


def test_in_spike_and_wave_the_electrode_and_sign_are_those_of_the_map(shared):
    measured = measure_spike(open_recording(shared / "recordings/seizure.edf"), 36.12)
    # MNE, at 2–35 Hz against the average, has Fz at +114 µV, F4 at +102 and T8 at −50.
    assert (measured.electrode, measured.amplitude_v > 0) == ("Fz", True)
