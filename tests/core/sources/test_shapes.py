import numpy as np
import pytest
from source_simulations import (
    BASAL,
    FIGURE_5,
    FORTY,
    POLAR,
    TIMES_S,
    as_recording,
    averaged,
    errors_mm,
)

from brainward.core import BrainwardError
from brainward.core.head.electrodes import STANDARD_25
from brainward.core.head.source import Source
from brainward.core.montage.source_model import Model
from brainward.core.sources.analysis import SourceAnalysis

WINDOW = (-0.05, 0.1)


def half_cosines(knots_ms, heights_nam):
    place = np.interp(TIMES_S * 1e3, knots_ms, range(len(knots_ms)))
    eased = np.floor(place) + (1 - np.cos(np.pi * (place % 1))) / 2
    return 1e-9 * np.interp(eased, range(len(knots_ms)), [0, *heights_nam, 0])


@pytest.mark.parametrize(
    "shapes",
    [
        [((-21, -3, 25, 70), (400, -150)), ((-8, 13, 37, 85), (300, -200))],
        [((-35, -19, -3, 25, 70), (-80, 400, -150)), ((-8, 13, 37, 60, 85), (300, -200, 90))],
    ],
)
def test_shapes_are_recovered_between_the_samples(shapes):
    waves = [half_cosines(*shape) for shape in shapes]
    fields = np.column_stack([dipole.field(STANDARD_25) for dipole in (BASAL, POLAR)])
    analysis = SourceAnalysis(as_recording(fields @ waves, STANDARD_25), WINDOW)
    fit = analysis.fit_shapes(analysis.fit(regional=2).model, phases=len(shapes[0][1]))
    assert errors_mm(fit, [BASAL, POLAR])[0].max() < 0.1
    for shape, (knots_ms, heights_nam) in zip(fit.shapes.values(), shapes, strict=True):
        assert np.multiply(shape.times_s, 1e3) == pytest.approx(knots_ms, abs=0.1)
        assert np.multiply(shape.peaks, 1e9) == pytest.approx(heights_nam, abs=1)
    sizes = np.abs(waves) / np.abs(waves).max(axis=1, keepdims=True)
    first = (sizes > 0.15).argmax(axis=1)
    onsets_ms = [
        np.interp(0.15, s[i - 1 : i + 1], TIMES_S[i - 1 : i + 1]) * 1e3
        for s, i in zip(sizes, first, strict=True)
    ]
    assert [row["onset_ms"] for row in fit.table()] == pytest.approx(onsets_ms, abs=0.2)
    assert fit.table()[1]["delay_ms"] == pytest.approx(onsets_ms[1] - onsets_ms[0], abs=0.3)


def test_figure_5_starts_in_the_depth_although_its_waves_have_another_shape():
    analysis = SourceAnalysis(averaged(FIGURE_5, FORTY, noise_uv=0.5), WINDOW, weighted=True)
    fit = analysis.fit_shapes(analysis.fit(dipoles=3).model, phases=3)
    errors, found = errors_mm(fit, FIGURE_5)
    assert errors.max() < 5
    assert list(fit.delays_s) == [source.source.name for source in found]
    assert list(fit.delays_s.values()) == pytest.approx([0, 0.016, 0.022], abs=0.003)


def test_a_held_source_keeps_its_free_waveform():
    held = Source("held", tuple(POLAR.position_m), POLAR.direction, held=True)
    analysis = SourceAnalysis(averaged([BASAL, POLAR]), WINDOW)
    fit = analysis.fit_shapes(analysis.fit(Model([held]), dipoles=1).model)
    assert list(fit.shapes) == ["D1"]
    assert fit.model["held"] == held
    assert fit.moments[0] == pytest.approx(POLAR.wave(), abs=0.05 * POLAR.wave().max())


def test_a_short_window_is_refused():
    analysis = SourceAnalysis(averaged([BASAL]), (-0.004, 0.004))
    with pytest.raises(BrainwardError, match="12 samples or more, not 5"):
        analysis.fit_shapes(analysis.fit().model)
