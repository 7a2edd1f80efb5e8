import numpy as np
import pytest
from rhythms import recording_of, two_rhythms

from brainward.core import Review, load_montage
from brainward.core.head.electrodes import STANDARD_25, angles_between_deg, standard_sites
from brainward.core.head.mesh import head_mesh
from brainward.core.spectra.colours import Range
from brainward.core.spectra.study import Study


def mapped(recording, montage, **choices):
    operator = load_montage(montage).operator(recording)
    comparison, _ = Study(**choices).run(recording, Review(), [operator])
    return comparison.findings[0], comparison.maps[0]


def vertex(site):
    return (head_mesh().sites @ site).argmax()


@pytest.mark.parametrize("montage", ["average", "csd", "source25", "bipolar"])
def test_amplitude_peaks_over_its_source(montage):
    _, shown = mapped(two_rhythms(10), montage)
    peak = head_mesh().sites[(shown.values * (shown.field.coverage > 0.99)).argmax()]
    assert peak[0] < 0
    assert angles_between_deg(peak[None], standard_sites(["O1"])) < (
        30 if montage == "bipolar" else 10
    )


@pytest.mark.parametrize("measure", ["amplitude", "phase", "onset-phase", "coherence", "imaginary"])
@pytest.mark.parametrize("montage", ["csd", "source25"])
def test_a_map_has_the_traces_value_at_their_sites(measure, montage):
    choices = {"measure": measure, "band_hz": (19, 21), "seeds": ("C4",)}
    finding, shown = mapped(two_rhythms(10), montage, **choices)
    for name, site in zip(("F3", "C4"), standard_sites(["F3", "C4"]), strict=True):
        own, limit = finding.values[finding.spectra.index(name)], np.nanmax(np.abs(finding.values))
        assert shown.values[vertex(site)] == pytest.approx(own, abs=0.05 * limit)


def test_amplitude_vanishes_between_electrodes_in_opposite_phase():
    sites, wave = standard_sites(STANDARD_25), np.cos(2 * np.pi * 10 * np.arange(256) / 128)
    _, shown = mapped(recording_of(1e-5 * np.outer(sites[:, 0], wave)), "scalp")
    # Fp1 and Fp2 both have 3.1 µV, and a map of their magnitudes would have that between them.
    assert shown.values[vertex(standard_sites(["Fp1"])[0])] == pytest.approx(3.1, abs=0.4)
    assert shown.values[vertex(standard_sites(["Fpz"])[0])] < 0.5


def test_traces_that_share_a_site_are_not_spread():
    finding, shown = mapped(two_rhythms(4), "source25-temporal")
    assert not shown.spread
    assert len(shown.traces) == len(finding.rows)


def test_a_new_band_reuses_the_spectra_and_a_new_window_does_not():
    recording = two_rhythms(4)
    operators = [load_montage("csd").operator(recording)]
    first, steps = Study().run(recording, Review(), operators)
    again = Study(band_hz=(20, 20)).run(recording, Review(), operators, steps)[0]
    longer = Study(window_s=2).run(recording, Review(), operators, steps)[0]
    assert again.findings[0].spectra is first.findings[0].spectra
    assert longer.findings[0].spectra.window_s == 2


def test_colours_are_blue_below_zero_and_meet_at_180_degrees():
    low, high = Range("signed", 1).colours(np.array([-1.0, 1.0]))
    assert (low.argmax(), high.argmax()) == (2, 0)
    np.testing.assert_array_equal(*Range("cyclic", 180).colours(np.array([-180.0, 180.0])))
    assert Range("positive", 50, logarithmic=True).shares(np.array([0, 5, 50])).tolist() == [
        0,
        0.5,
        1,
    ]
