import matplotlib
import mne
import numpy as np
import pytest
from api_page import ATTRIBUTES
from matplotlib import pyplot
from spiking import peaks_s
from volumes import LANDMARKS_MM, phantom, saved

import brainward.core as core
from brainward.core import BrainwardError, Filters, SourceAnalysis, load_montage

matplotlib.use("agg")


@pytest.fixture(scope="module")
def objects(simulation):
    raw = simulation.recording.read().to_mne().crop(1, None)
    raw.annotations.append(5, 1, "note")
    samples = np.rint(peaks_s(simulation, "left polar") * 256).astype(int)
    events = np.column_stack([samples, 0 * samples, np.ones_like(samples)])
    epochs = mne.Epochs(raw, events, {"spike": 1}, -0.5, 0.5, (None, -0.1), verbose="error")
    return {"raw": raw, "epochs": epochs, "evoked": epochs.average("all")}


@pytest.mark.parametrize("kind", ["raw", "epochs", "evoked"])
@pytest.mark.parametrize("montage", ["bipolar", "csd", "source25"])
def test_an_operator_gives_the_same_kind_and_mne_works_with_it(objects, kind, montage):
    given = objects[kind]
    operator = load_montage(montage).operator(objects["raw"])
    with mne.use_log_level("error"), mne.viz.use_browser_backend("matplotlib"):
        result = operator.apply(given)
        assert isinstance(
            result, {"raw": mne.io.BaseRaw, "epochs": mne.BaseEpochs}.get(kind, mne.Evoked)
        )
        np.testing.assert_allclose(result.times, given.times)
        before = result.get_data(picks="all").copy()
        np.testing.assert_allclose(
            before, operator.matrix @ given.get_data(picks="all"), atol=1e-18
        )
        after = result.filter(None, 10).get_data(picks="all")
        assert np.diff(after[..., 0, :]).std() < 0.8 * np.diff(before[..., 0, :]).std()
        assert operator.labels[0] in result.compute_psd(fmax=40).ch_names
        assert result.plot(show=False).axes
    pyplot.close("all")


def test_times_events_and_names_carry_over(objects):
    raw, operator = objects["raw"], load_montage("source25").operator(objects["raw"])
    result = operator.apply(raw.copy().reorder_channels(raw.ch_names[::-1]))
    np.testing.assert_allclose(result.get_data(), operator.apply(raw).get_data())
    assert result.first_samp == raw.first_samp == 256
    assert list(result.annotations.onset) == list(raw.annotations.onset)
    epochs = operator.apply(objects["epochs"])
    np.testing.assert_array_equal(epochs.events, objects["epochs"].events)
    assert epochs["spike"].average().data[operator.labels.index("F9"), 128] > 100e-9
    with pytest.raises(BrainwardError, match="not there: F7"):
        operator.apply(raw.copy().drop_channels("F7"))
    marked = raw.copy()
    marked.info["bads"] = ["F7"]
    with pytest.warns(UserWarning, match="F7, marked as bad"):
        operator.apply(marked)


def test_epochs_are_fitted_as_their_average(objects, simulation):
    options = {"window_s": (-0.02, 0.01), "filters": Filters(2, 35)}
    fits = [SourceAnalysis(objects[kind], **options).fit() for kind in ("epochs", "evoked")]
    assert fits[0].model.sources[0].position_m == pytest.approx(fits[1].model.sources[0].position_m)
    assert len(fits[0].data.stretch.single_potentials) == objects["evoked"].nave
    average = core.average_spikes(
        simulation.recording, peaks_s(simulation, "left polar"), name="Left", realign=False
    )
    evoked = average.to_mne()
    assert (evoked.comment, evoked.nave) == ("Left", objects["evoked"].nave)
    np.testing.assert_allclose(evoked.data[:25], objects["evoked"].data[:25], atol=2e-7)


def test_every_result_has_a_short_repr_and_some_a_picture(simulation, tmp_path):
    recording, times_s = simulation.recording, peaks_s(simulation, "left polar")
    average, bipolar = (
        core.average_spikes(recording, times_s),
        load_montage("bipolar").operator(recording),
    )
    analysis = SourceAnalysis(average, (-0.03, 0.06), filters=Filters(2, 35))
    fit, templates = analysis.with_confidence(analysis.fit()), core.atlas_templates("lobes")
    marks = [core.Mark(time_s) for time_s in times_s]
    core.write_marks(tmp_path / "m.tsv", marks)
    mri = core.load_mri(saved(phantom(), tmp_path / "head.nii"), landmarks_mm=LANDMARKS_MM)
    pictured = [
        core.sources_on_mri(mri, fit),
        core.measure_qeeg(recording),
        core.analyse_onset(recording, 40, 43, frequency_hz=10),
        recording.read(0, 5),
        bipolar,
        average,
        fit,
        analysis.fit_shapes(fit.model),
        analysis.probe(),
        analysis.moving_dipole(),
        core.measure_focality(recording, times_s),
        core.image_sources(average, 0, "eloreta"),
        core.image_sources(average, 0),
        core.measure_spectrum(recording, bipolar, 0, 0, 10),
        core.complex_spectra(recording),
        core.measure_trends(recording),
        core.fit_templates(templates, average.recording),
    ]
    others = [
        *(simulation, recording, analysis, analysis.scan(0.02), fit.model, fit.model.sources[0]),
        *(fit.confidence["RS1"], templates, core.load_anatomy(), load_montage("bipolar")),
        *(core.locate_source((0.03, 0, 0)), core.read_marks(tmp_path / "m.tsv"), marks[0]),
        *(core.measure_artifact(recording, "blink"), core.measure_spike(recording, 2.5)),
        *(core.detect_spikes(recording)[0], mri, core.find_components(average, (-0.03, 0.06))),
        *(core.search_spikes(recording, 2.5)[0], core.sort_spikes(recording, marks)[0]),
        *(core.measure_wave(recording, bipolar, 0, 1, 2), core.Review().with_marks(marks)),
        *(
            Filters(),
            core.Outcome("done"),
            BrainwardError(""),
            core.ElectrodeFault("flat", ("Cz",)),
        ),
    ]
    kinds = [kind for kind in vars(core).values() if isinstance(kind, type)]
    assert [k for k in kinds if not any(isinstance(r, k) for r in pictured + others)] == []
    for name, attributes in ATTRIBUTES.items():
        result = next(r for r in pictured + others if isinstance(r, getattr(core, name)))
        assert [each for each in attributes.split() if not hasattr(result, each)] == [], name
    texts = [repr(result) for result in pictured + others]
    assert [text[:50] for text in texts if len(text) > 200 or " object at " in text] == []
    for number, result in enumerate(pictured):
        result.save_picture(path := tmp_path / f"{number}.png")
        assert path.read_bytes() == result._repr_png_()
        assert pyplot.imread(path).std() > 0.02
    with pytest.raises(BrainwardError, match="must end in"):
        fit.save_picture(tmp_path / "fit.doc")
