"""Exports as strict readers and other programs take them."""

from datetime import UTC, datetime

import numpy as np
import pyedflib
import pytest
from numpy.testing import assert_allclose
from recording_files import (
    NAMES,
    microvolts,
    mne_raw,
    patch_edf,
    write_edf,
)

from brainward.core import (
    export_operator,
    export_traces,
    load_montage,
    open_recording,
)


def exported(raw, path):
    return export_traces(raw, load_montage("recorded").operator(raw), path)


@pytest.mark.parametrize(
    ("year", "written"), [(1925, 1985), (1985, 1985), (2020, 2020), (2090, 1985)]
)
def test_a_strict_reader_takes_any_date(year, written, tmp_path):
    raw = mne_raw().set_meas_date(datetime(year, 3, 4, 5, 6, 7, tzinfo=UTC))
    notices = exported(raw, path := tmp_path / "a.edf")
    with pyedflib.EdfReader(str(path)) as reader:
        start = reader.getStartdatetime()
    assert (start.year, start.hour, start.second) == (written, 5, 7)
    assert any("date" in notice for notice in notices) == (year != written)


def test_an_outlier_does_not_flatten_the_signal(tmp_path):
    data = microvolts()
    data[3, 100] = 3e7
    notices = exported(mne_raw(data), path := tmp_path / "a.edf")
    assert "1 sample far from all others" in " ".join(notices)
    assert_allclose(open_recording(path).read(2, 10).data * 1e6, data[:, 200:], atol=0.3)


def test_a_signal_that_is_large_throughout_is_kept_with_a_notice_of_its_steps(tmp_path):
    data = microvolts()
    data[3] += np.linspace(0, 3e7, 1000)
    notices = exported(mne_raw(data), path := tmp_path / "a.edf")
    assert "steps of up to" in " ".join(notices)
    assert_allclose(open_recording(path).read().data[3] * 1e6, data[3], atol=300)


def test_a_brainstorm_montage_has_the_names_that_brainstorm_gives(tmp_path):
    labels = [*(f"EEG {name}-REF" for name in NAMES), "ECG EKG1-REF"]
    recording = open_recording(write_edf(tmp_path / "a.edf", labels=labels))
    export_operator(
        operator := load_montage("bipolar").operator(recording), path := tmp_path / "m.mon"
    )
    assert "Fp1-F7 : 1*Fp1, -1*F7\n" in path.read_text()
    assert "1*EKG1\n" in path.read_text()
    assert_allclose(load_montage(path).operator(recording).matrix, operator.matrix)


def test_edfbrowsers_index_counts_the_signals_that_are_no_channels(tmp_path):
    path = patch_edf(write_edf(tmp_path / "a.edf"), 0, label="EDF Annotations")
    (montage := tmp_path / "m.mtg").write_text(
        "<EDFbrowser_montage><signalcomposition><num_of_signals>1</num_of_signals>"
        "<signal><edfindex>2</edfindex><factor>1</factor></signal>"
        "</signalcomposition></EDFbrowser_montage>"
    )
    operator = load_montage(montage).operator(open_recording(path))
    assert operator.channels[operator.matrix[0].argmax()] == NAMES[2]
