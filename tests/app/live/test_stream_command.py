import numpy as np
import pylsl
import pytest
from pylsl import Sender
from scipy import signal

from brainward.core import Filters, load_montage, open_recording
from brainward.core.recording.recording import ArrayRecording
from brainward.core.signal.filters import design
from brainward.core.signal.sos import run_sections
from brainward.core.units import shown_unit

FORWARD = Filters(2, 35, 50, "forward")
FILTER_WORDS = "--filter", 2, 35, "--notch", 50
UNEVEN = (1, 64, 7, 300, 2)


def amplifier(recording, **options):
    return Sender("amp", [c.label for c in recording.channels], recording.sfreq, **options)


def factors(operator):
    return np.array([[shown_unit(unit)[1]] for unit in operator.units])


@pytest.mark.parametrize("name", ["bipolar", "csd", "source25", "cortex-lobes"])
def test_the_live_output_equals_the_offline_one(cli, simulation, name):
    recording = simulation.recording
    samples = recording.read(0, 20).data
    amplifier(recording).send(samples * 1e6, 0, UNEVEN)
    done = cli("stream", "amp", "--montage", name, *FILTER_WORDS, "--bad", "C3", "--duration", 20)
    assert done.status == 0, done.err
    (outlet,) = pylsl.outlets
    operator = load_montage(name).operator(recording, bad=["C3"])
    # A cortical title holds λ, which a stream takes from its first second.
    assert operator.title in done.out
    assert (outlet.info.name, outlet.info.labels) == (f"amp-{name}", list(operator.labels))

    plan, live = design(FORWARD, recording.sfreq), outlet.data / factors(operator)
    size = np.abs(live).max()
    whole = operator.matrix @ run_sections(plan.forward, samples)
    np.testing.assert_allclose(live, whole, atol=1e-10 * size, rtol=0)
    # A file's start is mirrored, which a stream's cannot be. That is forgotten after the margin.
    offline = operator.apply(recording.read(0, 20, FORWARD)).data
    assert plan.margin < live.shape[1] / 4
    settled = slice(plan.margin, None)
    np.testing.assert_allclose(live[:, settled], offline[:, settled], atol=1e-6 * size, rtol=0)


def test_no_filter_reaches_across_a_gap_and_the_file_gives_the_same(cli, simulation, tmp_path):
    recording, path = simulation.recording, tmp_path / "a.bdf"
    before, after = (recording.read(t, t + 8).data * 1e6 for t in (0, 30))
    # The electrodes come back with other offsets.
    after = after + 2000 * np.arange(len(after))[:, None]
    amplifier(recording).send(before, 0).send(after, 12, UNEVEN)
    words = "--montage", "bipolar", "--outlet", "out", "--duration", 20, "--record", path
    assert "resumed after a gap of 4.0 s" in cli("stream", "amp", *words, *FILTER_WORDS).err
    (outlet,), saved = pylsl.outlets, open_recording(path)
    offline = load_montage("bipolar").operator(saved).apply(saved.read(filters=FORWARD))
    np.testing.assert_allclose(np.array(outlet.stamps_s) - 1000, offline.times_s)
    assert np.abs(outlet.data[:, before.shape[1]]).max() < 1e-6
    settled = offline.times_s % 12 > 3
    np.testing.assert_allclose(outlet.data[:, settled], offline.data[:, settled] * 1e6, atol=0.05)


def test_band_power_is_the_spectrogram_of_the_chosen_traces(cli, simulation):
    recording, sfreq = simulation.recording, simulation.recording.sfreq
    runs = [recording.read(0, 4).data, recording.read(10, 14).data]
    amplifier(recording).send(runs[0] * 1e6, 0, UNEVEN).send(runs[1] * 1e6, 6, UNEVEN)
    operator = load_montage("cortex-lobes").operator(recording)
    labels = [operator.labels[3], operator.labels[1]]
    words = "--traces", ",".join(labels), "--band", 8, 12, "--band", 18, 26, "--rate", 16
    done = cli("stream", "amp", "--montage", "cortex-lobes", *words, "--duration", 10)
    assert done.status == 0, done.err
    (outlet,) = pylsl.outlets
    assert outlet.info.labels == [f"{t} {band} Hz" for t in labels for band in ("8-12", "18-26")]
    length, step, expected = round(sfreq / 2), round(sfreq / 16), []
    for run in runs:
        traces = operator.matrix[[3, 1]] @ run * 1e9
        hz, _, density = signal.spectrogram(traces, sfreq, "hann", length, length - step)
        bands = [density[:, (lo <= hz) & (hz < hi)].sum(axis=1) for lo, hi in ((8, 12), (18, 26))]
        expected.append(np.stack(bands, axis=1).reshape(4, -1) * hz[1])
    np.testing.assert_allclose(outlet.data, np.hstack(expected), rtol=1e-9)
    assert outlet.stamps_s[expected[0].shape[1]] == pytest.approx(1006 + (length - 1) / sfreq)
    assert (outlet.info.sfreq, outlet.info.units[0]) == (sfreq / step, "(nAm)^2")


def test_a_missing_unit_is_said_and_can_be_corrected(cli, simulation):
    recording = simulation.recording
    volts = recording.read(0, 2).data
    words = "stream", "amp", "--montage", "bipolar", "--duration", 2
    sender = amplifier(recording, units="").send(volts, 0)
    assert "Microvolts are assumed" in cli(*words).err
    sender.send(volts, 0)
    assert cli(*words, "--unit", "V").status == 0
    short = ArrayRecording(volts, recording.channels)
    expected = load_montage("bipolar").operator(short).apply(short.read()).data
    np.testing.assert_allclose(pylsl.outlets[1].data, expected * 1e6, atol=1e-9)


def test_ctrl_c_ends_it_in_good_order(cli, simulation, tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    recording = simulation.recording
    amplifier(recording).send(recording.read(0, 3).data * 1e6, 0).then(interrupt)
    assert cli("stream", "amp", "--montage", "average", "--record", tmp_path / "a.bdf").status == 0
    assert open_recording(tmp_path / "a.bdf").stop_s == pytest.approx(3, abs=0.125)


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (("--outlet", "amp"), "another name"),
        (("--traces", "Nose"), "no trace 'Nose'"),
        (("--band", 12, 8), "must rise"),
        (("--band", 8.5, 9.5), "Widen the band"),
        (("--band", 8, 12, "--window", 0), "The window must be"),
        (("--band", 8, 12, "--rate", 0), "times a second"),
        (("--rate", 5), "need a --band"),
        (("--duration", 0), "above 0 s"),
        (("--record", "a.edf"), "must end in .bdf"),
        (("--record", "old.bdf"), "never recorded over"),
        (("--record", "nowhere/a.bdf"), "Cannot write"),
    ],
)
def test_bad_input_names_its_cause(cli, simulation, tmp_path, monkeypatch, words, reason):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.bdf").write_text("kept")
    amplifier(simulation.recording).send(simulation.recording.read(0, 2).data * 1e6, 0)
    done = cli("stream", "amp", "--montage", "bipolar", "--duration", 2, *words)
    assert (done.status, reason in done.err) == (1, True), done.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]
