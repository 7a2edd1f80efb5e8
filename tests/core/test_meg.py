"""MEG against MNE's forward solution, for a real helmet."""

import json

import meg_cases as cases
import mne
import numpy as np
import pytest
from meg_cases import LEFT_M, UPWARD

from brainward.core import (
    BrainwardError,
    Filters,
    Model,
    Source,
    SourceAnalysis,
    average_spikes,
    load_montage,
    measure_artifact,
    measure_stimulus_artifact,
    open_recording,
    search_spikes,
    write_average,
)
from brainward.core.head.mesh import head_mesh
from brainward.core.maps.field import field_map
from brainward.core.meg.helmet import Helmet
from brainward.core.meg.montage_groups import turned_to
from brainward.core.meg.source_space import sources_29
from brainward.core.montage.library import meg_montages
from brainward.core.montage.native import montage_text, parse_montage


@pytest.fixture
def info(shared):
    return cases.helmet_info(shared)


def head_mm(fit):
    return np.array([[row[f"head_{axis}_mm"] for axis in "xyz"] for row in fit.table()])


def left_average(shared, info, size=1e-7, **options):
    return cases.average(shared, info, cases.fields_of(info, [LEFT_M], [UPWARD]) * size, **options)


def errors_against_mne(shared, info):
    helmet = Helmet(open_recording(cases.average(shared, info, [np.ones(info["nchan"])])))
    head_m = cases.tangential_dipoles(info, 30, 0, (0.01, 0.074))[0]
    ours = helmet.lead_field((head_m - cases.sphere_of(info)["r0"]) / helmet.scale)
    theirs = cases.lead_field(info, head_m)
    kinds = np.array([channel.kind for channel in helmet.channels])
    return [
        np.linalg.norm((ours - theirs)[own], axis=(0, 2)) / np.linalg.norm(theirs[own], axis=(0, 2))
        for own in (kinds == "mag", kinds == "grad")
    ]


def test_sensors_open_with_their_units_and_are_filtered(shared):
    evoked = cases.auditory(shared)
    recording = open_recording(evoked)
    kinds = [(channel.kind, channel.unit) for channel in recording.channels]
    assert (kinds.count(("mag", "T")), kinds.count(("grad", "T/m"))) == (102, 204)
    assert recording.bad_channels == ("MEG 2443",)
    np.testing.assert_array_equal(recording.read().data, evoked.data)
    smooth = recording.read(filters=Filters(None, 10)).data[:306]
    assert (np.diff(smooth).std(axis=1) < np.diff(evoked.data[:306]).std(axis=1) / 2).all()


def test_the_lead_field_is_within_one_per_cent_of_mnes(shared, info):
    assert np.max(errors_against_mne(shared, info)) < 0.01


def test_the_lead_field_has_the_files_compensation(shared, info):
    fiff = mne.io.constants.FIFF
    # The last magnetometer becomes a reference coil, of which each sensor has lost a share.
    info["chs"][-1].update(kind=fiff.FIFFV_REF_MEG_CH)
    for channel in info["chs"][:-1]:
        channel["coil_type"] = int(channel["coil_type"]) | 1 << 16
    table = {"nrow": 305, "ncol": 1, "row_names": info.ch_names[:-1], "data": np.ones((305, 1))}
    table["col_names"] = info.ch_names[-1:]
    scales = {"rowcals": np.ones(305), "colcals": np.ones(1)}
    with info._unlock():
        info.update(comps=[{"kind": 1, "ctfkind": 1, "data": table, **scales}], projs=[])
    assert np.max(errors_against_mne(shared, info)) < 0.01


def test_a_region_shows_its_sensors_less_the_projectors_as_mne_does(shared):
    evoked, shown = cases.auditory(shared), []
    projected = evoked.copy().apply_proj(verbose="error")
    for montage in (m for m in meg_montages() if m.name.startswith("meg-")):
        traces = montage.operator(evoked).apply(open_recording(evoked).read())
        own = [n for n, row in enumerate(traces.rows) if row.kind in ("mag", "grad")]
        labels = [traces.labels[n] for n in own]
        np.testing.assert_allclose(traces.data[own], projected.get_data(labels), atol=1e-18)
        shown += labels
    assert sorted(shown) == sorted(set(evoked.ch_names[:306]) - {"MEG 2443"})
    rows = {row.label: row for row in load_montage("meg-temporal").operator(evoked).rows}
    # The maker's own lists have these over the left and the right temporal lobe.
    assert (rows["MEG 0231"].side, rows["MEG 1341"].side) == ("left", "right")


@pytest.mark.parametrize("dipole", [0, 1])
def test_each_of_the_29_is_largest_in_its_own_trace(shared, info, dipole):
    sphere, (positions_m, directions) = cases.sphere_of(info), sources_29()
    head_m = sphere["r0"] + positions_m * sphere.radius / 0.085
    fields = cases.fields_of(info, head_m, directions[:, dipole]) * 1e-7
    for number, field in enumerate(fields):
        recording = open_recording(cases.average(shared, info, [field]))
        traces = load_montage("meg29").operator(recording).apply(recording.read())
        assert len(traces.rows) == 29
        assert traces.data.max(axis=1).argmax() == number
        x_m = positions_m[number, 0]
        ending = traces.labels[number].partition("-")[2]
        assert ending == ("L" if x_m < -0.001 else "R" if x_m > 0.001 else "")


def test_the_directions_come_from_the_chosen_window(shared, info):
    fields = cases.fields_of(info, [LEFT_M] * 2, [UPWARD, [0, 1, 0]]) * 1e-7
    times_s = np.arange(1200) / cases.SFREQ
    data = fields.T @ [cases.spike(times_s, 1), cases.spike(times_s, 3)]
    recording = open_recording(mne.io.RawArray(data, info, verbose="error"))
    for own, other in ((1, 3), (3, 1)):
        montage = turned_to(load_montage("meg29"), (own - 0.1, own + 0.1))
        assert parse_montage("meg29", montage_text(montage)) == montage
        waves = montage.operator(recording).apply(recording.read()).data
        wave = waves[waves.max(axis=1).argmax()]
        assert wave[own * 300] > 3 * abs(wave[other * 300])


def test_flux_leaves_and_enters_the_head_by_the_right_hand_rule(shared, info):
    recording = open_recording(left_average(shared, info))
    field = field_map(Helmet(recording))
    values = field.values(recording.read(0.05, 0.06).data[:, 0]) * (field.coverage > 0.99)
    out, into = head_mesh().sites[[values.argmax(), values.argmin()]]
    # About an upward current on the left, the field leaves in front and enters behind.
    assert max(out[0], into[0]) < -0.5
    assert min(out[1], -into[1]) > 0.2
    mags = np.array(info.get_channel_types()) == "mag"
    largest_ft = np.abs(recording.read().data[mags]).max() * 1e15
    assert (field.unit, np.abs(values).max()) == ("fT", pytest.approx(largest_ft, rel=0.3))


@pytest.mark.parametrize("kind", ["dipoles", "regional"])
def test_mnes_dipoles_are_found_within_3_mm_with_their_moments(shared, info, kind):
    head_m, directions = cases.tangential_dipoles(info, 3, 2)
    fields = cases.fields_of(info, head_m, directions) * 1e-7
    for place_m, direction, field in zip(head_m, directions, fields, strict=True):
        analysis = SourceAnalysis(cases.average(shared, info, [field]), cases.WINDOW_S)
        fit = analysis.fit(**{kind: 1})
        assert np.linalg.norm(head_mm(fit)[0] - 1e3 * place_m) < 3
        assert fit.table()[0]["peak_nam"] == pytest.approx(100, rel=0.03)
        assert np.dot(fit.model.sources[0].directions[0], direction) > 0.999


def test_two_dipoles_a_moving_one_and_the_probe(shared, info):
    head_m = np.array([LEFT_M, [0.04, 0.03, 0.09]])
    fields = cases.fields_of(info, head_m, [UPWARD, [0, 1, 0]]) * 3e-7
    both = SourceAnalysis(cases.average(shared, info, fields, count=20), (0.035, 0.08))
    assert np.linalg.norm(head_mm(both.fit(dipoles=2)) - 1e3 * head_m, axis=1).max() < 3
    assert both.probe().grade == "high"
    one = SourceAnalysis(left_average(shared, info, 3e-7, count=20), (0.045, 0.055))
    probe = one.probe()
    assert (probe.focal, len(probe.regions)) == (True, 29)
    assert "simulations alone" in probe.verdict
    assert np.linalg.norm(head_mm(one.moving_dipole()) - 1e3 * head_m[0], axis=1).max() < 5
    nothing = cases.average(shared, info, fields * 0, count=20)
    assert SourceAnalysis(nothing, cases.WINDOW_S).probe().grade == "unclear"


def test_a_radial_dipole_gets_no_waveform_but_a_warning(shared, info):
    radial = Model([Source("D1", (0, 0, 0.05), (UPWARD,))])
    fit = SourceAnalysis(left_average(shared, info), cases.WINDOW_S).apply(radial)
    assert not fit.moments.any()
    assert "The MEG cannot see D1" in " ".join(fit.warnings)


def test_one_model_gives_like_waveforms_in_eeg_and_meg(shared, cli, tmp_path):
    evoked = left_average(shared, cases.helmet_info(shared, eeg=True))
    fit = SourceAnalysis(evoked, cases.WINDOW_S, sensors="meg").fit(dipoles=1)
    eeg = SourceAnalysis(evoked, cases.WINDOW_S)
    assert "The EEG is fitted" in " ".join(eeg.notices)
    beside = eeg.apply(fit.model)
    assert np.corrcoef(beside.moments[0], fit.moments[0])[0, 1] > 0.99
    # MNE's shells are not ours, so the EEG's size is only roughly the MEG's.
    assert beside.sources[0].peak == pytest.approx(1e-7, rel=0.5)
    evoked.save(path := tmp_path / "both-ave.fif", verbose="error")
    told = json.loads(cli("fit", path, "--window", 0.035, 0.065, "--sensors", "meg", "--json").out)
    assert told["sensors"] == "meg"
    assert np.linalg.norm(told["sources"][0]["head_mm"] - 1e3 * np.array(LEFT_M)) < 3


@pytest.mark.parametrize("eeg", [False, True])
def test_spikes_are_searched_averaged_saved_and_fitted(shared, tmp_path, eeg):
    recording, peaks_s, _, _ = cases.running(shared, eeg=eeg)
    finds = search_spikes(recording, peaks_s[0])
    np.testing.assert_allclose(sorted(find.onset_s for find in finds), peaks_s, atol=0.008)
    write_average(path := tmp_path / "meg-ave.fif", average_spikes(recording, finds))
    fit = SourceAnalysis(path, (-0.01, 0.01), sensors="meg").fit(dipoles=1)
    assert np.linalg.norm(head_mm(fit)[0] - 1e3 * np.array(LEFT_M)) < 3


@pytest.mark.parametrize("eeg", [False, True])
def test_the_heartbeat_goes_and_the_spike_stays(shared, eeg):
    recording, _, spike, heart = cases.running(shared, eeg=eeg)
    montage = load_montage("meg29-both")
    plain = montage.operator(recording).matrix[:58]
    corrected = montage.operator(recording, artifacts=[measure_artifact(recording, "heartbeat")])
    assert "heartbeat" in corrected.title
    assert "not applied" not in " ".join(corrected.notices)
    assert np.linalg.norm(corrected.matrix[:58] @ heart) < 0.2 * np.linalg.norm(plain @ heart)
    lost = np.linalg.norm((corrected.matrix[:58] - plain) @ spike)
    assert lost < 0.1 * np.linalg.norm(plain @ spike)


@pytest.mark.parametrize("eeg", [False, True])
def test_a_stimulus_artifact_leaves_the_meg(shared, eeg):
    evoked = left_average(shared, cases.helmet_info(shared, eeg=eeg), count=10_000)
    sizes = [{"mag": 1e-11, "grad": 2e-10, "eeg": 1e-4}[k] for k in evoked.get_channel_types()]
    evoked.data[:, 90] += np.random.default_rng(0).standard_normal(len(sizes)) * sizes
    artifact = measure_stimulus_artifact(evoked, (0, 0.002))
    plain, corrected = (
        load_montage("meg-temporal").operator(evoked, artifacts=each).apply(evoked).data
        for each in ([], [artifact])
    )
    assert np.abs(corrected[:, 90]).max() < 0.02 * np.abs(plain[:, 90]).max()
    assert np.linalg.norm(corrected[:, 105] - plain[:, 105]) < 0.05 * np.linalg.norm(plain[:, 105])


def test_a_noisy_sensor_that_nobody_marked_is_named(shared):
    evoked = cases.auditory(shared).copy().pick("meg")
    for bad, named in (([], True), (["MEG 2443"], False)):
        evoked.info["bads"] = bad
        warnings = " ".join(SourceAnalysis(evoked, (0.08, 0.11)).apply(Model()).warnings)
        assert ("noisier" in warnings, "fit: MEG 2443." in warnings) == (named, named)


def test_the_real_auditory_field_is_fitted_where_mne_fits_it(shared):
    evoked = cases.auditory(shared).copy().pick("meg").apply_baseline(verbose="error")
    at_s = evoked.times[175]
    fit = SourceAnalysis(evoked, (at_s, at_s)).fit(dipoles=1)
    with mne.use_log_level("error"):
        usual, sphere = mne.make_ad_hoc_cov(evoked.info), cases.sphere_of(evoked.info)
        theirs = mne.fit_dipole(evoked.crop(at_s, at_s), usual, sphere)[0]
    assert np.linalg.norm(head_mm(fit)[0] - 1e3 * theirs.pos[0]) < 1


def test_what_is_unknown_of_the_head_is_said(shared, info, simulation):
    evoked = left_average(shared, info)
    with evoked.info._unlock():
        evoked.info["dig"] = None
    assert "usual sphere" in " ".join(SourceAnalysis(evoked, cases.WINDOW_S).fit().warnings)
    evoked.info["dev_head_t"] = None
    assert load_montage("meg-frontal").operator(evoked).rows
    with pytest.raises(BrainwardError, match="where the head is"):
        SourceAnalysis(evoked, cases.WINDOW_S)
    with pytest.raises(BrainwardError, match="no MEG sensors"):
        load_montage("meg29").operator(simulation.recording)


@pytest.mark.parametrize(
    ("entry", "reason"),
    [
        ('kind = "meg"', "'region' must be one of"),
        ('kind = "meg"\nregion = "frontal"\nsensors = "eeg"', "'sensors' must be"),
        ('kind = "meg29"\nwindow_s = [2, 1]', "'window_s' must be"),
        ('kind = "meg29"\nboth = 1', "true or false"),
        ('kind = "meg29"\nregion = "frontal"', "takes no 'region'"),
    ],
)
def test_a_wrong_group_is_refused(entry, reason):
    with pytest.raises(BrainwardError, match=reason):
        parse_montage("own", f'format = 1\ntitle = "Own"\n[[group]]\n{entry}\n')
