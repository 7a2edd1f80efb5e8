import csv
from xml.etree import ElementTree

import numpy as np
import pytest
from made import STANDARD_19, recording_of

from brainward.core import BrainwardError, Operator, load_montage, open_recording
from brainward.core.export.operator import export_operator
from brainward.core.recording.traces import Row, Style

LABELS = [f"EEG {name.upper()}-REF" for name in STANDARD_19] + ["EKG", "Photic"]
RECORDING = recording_of(LABELS, np.eye(21))

MON = """# From the ward
Süd: left
F7-T3 : F7, -T3
:
% linked
C3|00AA00|8-12Hz : +C3, -0.5*P3 , - 1/2 * F3,
"""
EDFBROWSER = """<?xml version="1.0" encoding="ISO-8859-1"?>
<EDFbrowser_montage>
  <signalcomposition>
    <num_of_signals>2</num_of_signals><polarity>1</polarity><color>9</color>
    <signal><label>EEG T3-LE       </label><factor>-1.000000e+00</factor></signal>
    <signal><label>EEG F7-LE       </label><factor>1</factor></signal>
  </signalcomposition>
  <signalcomposition>
    <alias>Süd</alias><num_of_signals>1</num_of_signals><polarity>-1</polarity><color>7</color>
    <signal><edfindex>1</edfindex><factor>2.5</factor></signal>
    <fidfilter><type>3</type><frequency>5</frequency><frequency2>30</frequency2></fidfilter>
    <ravg_filter><type>0</type><size>16</size></ravg_filter>
  </signalcomposition>
</EDFbrowser_montage>
"""
ANYWAVE = """<!DOCTYPE AnyWaveMontage>
<Montage>
  <Channel name="F7"><type>EEG</type><reference>T3</reference><color>black</color></Channel>
  <Channel name="CZ"><type>EEG</type><reference>AVG</reference><color>darkblue</color></Channel>
  <Channel name="ECG"><type>ECG</type><reference/><filters lowPass="40" highPass="-1"/></Channel>
</Montage>
"""


def imported(path, text, **options):
    path.write_text(text, **{"encoding": "utf-8"} | options)
    operator = load_montage(path).operator(RECORDING)
    names = [*STANDARD_19, "EKG", "Photic"]
    weights = [{n: w for n, w in zip(names, row, strict=True) if w} for row in operator.matrix]
    return operator, dict(zip(operator.labels, weights, strict=True))


@pytest.mark.parametrize("ending", [".mon", ".mtg"])
@pytest.mark.parametrize(
    "name",
    ["recorded", "bipolar", "average", "csd", "source25-temporal", "auditory", "cortex-lobes"],
)
def test_an_export_is_imported_as_the_same_matrix(tmp_path, name, ending):
    operator = load_montage(name).operator(RECORDING, bad=["T7"])
    export_operator(operator, path := tmp_path / f"out{ending}")
    again = load_montage(path).operator(RECORDING)
    scale = abs(operator.matrix).max(axis=1, keepdims=True)
    np.testing.assert_allclose(again.matrix / scale, operator.matrix / scale, rtol=0, atol=1e-12)
    facts = [[(r.label, r.kind, r.unit, r.group) for r in o.rows] for o in (again, operator)]
    assert facts[0] == facts[1]
    sides = {(a.side, b.side) for a, b in zip(again.rows, operator.rows, strict=True)}
    assert not sides & {("left", "right"), ("right", "left")}


def test_a_plain_matrix_takes_microvolts_to_the_shown_unit(tmp_path, edf):
    recording = open_recording(edf)
    operator, channels = load_montage("source25").operator(recording), recording.read(2, 3)
    notices = export_operator(operator, tmp_path / "out.txt")
    shown = np.loadtxt(tmp_path / "out.txt", delimiter="\t") @ (channels.data * 1e6)
    expected = operator.apply(channels).data * ([[1e9]] * 25 + [[1e6]])
    np.testing.assert_allclose(shown, expected, atol=1e-9)
    assert "µV to nAm" in notices[0]


def test_a_labelled_matrix_names_rows_and_columns_as_text(tmp_path):
    operator = Operator("Own", np.array([[1, -0.5]]), (Row("=1+1", "eeg", "V"),), ("C3", "A,B"))
    export_operator(operator, tmp_path / "out.csv")
    rows = list(csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert rows == [["trace", "unit", "C3", "A,B"], ["'=1+1", "µV", "1", "-0.5"]]


def test_edfbrowser_gets_only_what_it_takes_unchanged(tmp_path):
    rows = (Row("Schläfe <links>, lang genug", "eeg", "V"), Row("Flat", "source", "Am"))
    matrix = np.array([[300, -2e-5, 0], [0, 0, 0.0]])
    export_operator(Operator("Own", matrix, rows, ("C3", "C4", "Cz")), path := tmp_path / "out.mtg")
    root = ElementTree.fromstring(path.read_text("ascii"))
    assert all(0.001 < abs(float(factor.text)) <= 128 for factor in root.iter("factor"))
    assert all(len(alias.text) <= 16 and alias.text.isascii() for alias in root.iter("alias"))
    assert [polarity.text for polarity in root.iter("polarity")] == ["-1", "1"]
    again = load_montage(path).operator(recording_of(["C3", "C4", "Cz"], np.eye(3)))
    np.testing.assert_allclose(again.matrix, matrix, atol=1e-15)
    assert again.labels == (rows[0].label, "Flat")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("out.mon", "cannot name C3:µ"),
        ("out.mtg", "ASCII letters, not C3:µ"),
        ("out.x", "must end"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, name, cause):
    operator = Operator("Own", np.ones((1, 1)), (Row("C3", "eeg", "V"),), ("C3:µ",))
    with pytest.raises(BrainwardError, match=cause):
        export_operator(operator, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_recording_is_not_written_over(tmp_path, edf):
    (link := tmp_path / "link.txt").hardlink_to(edf)
    recording = open_recording(edf)
    with pytest.raises(BrainwardError, match="the recording itself"):
        export_operator(load_montage("bipolar").operator(recording), link, recording)


@pytest.mark.parametrize(
    "options", [{}, {"encoding": "cp1252", "newline": "\r\n"}, {"encoding": "utf-16"}]
)
def test_brainstorms_montage(tmp_path, options):
    operator, weights = imported(tmp_path / "lab.MON", MON, **options)
    assert operator.title == "Süd: left"
    assert weights == {
        "F7-T3": {"F7": 1, "T7": -1},
        "C3": {"C3": 1, "P3": -0.5, "F3": -0.5},
        "EKG": {"EKG": 1},
    }
    assert [row.group for row in operator.rows] == [0, 1, 2]
    assert operator.rows[1].style == Style("#00aa00", low_hz=8, high_hz=12)


def test_a_mon_without_its_name_loses_no_trace(tmp_path):
    operator, weights = imported(tmp_path / "lab.mon", "F7-T3 : F7, -T3\n")
    assert weights["F7-T3"] == {"F7": 1, "T7": -1}
    assert "no name" in operator.notices[0]


@pytest.mark.parametrize("encoding", ["latin-1", "utf-16"])
def test_edfbrowsers_montage(tmp_path, encoding):
    operator, weights = imported(tmp_path / "lab.mtg", EDFBROWSER, encoding=encoding)
    assert weights == {
        "F7-T7": {"F7": 1, "T7": -1},
        "Süd": {STANDARD_19[1]: 2.5},
        "EKG": {"EKG": 1},
    }
    assert [r.style for r in operator.rows[:2]] == [Style("blue"), Style("red", 1, 5, 30)]
    for words in ("1 trace of it positive up", "by their place", "ravg_filter is not applied"):
        assert words in " ".join(operator.notices)


def test_anywaves_montage(tmp_path):
    operator, weights = imported(tmp_path / "lab.mtg", ANYWAVE)
    average = {name: (name == "Cz") - 1 / 19 for name in STANDARD_19}
    assert weights == {
        "F7-T7": {"F7": 1, "T7": -1},
        "Cz-avg": pytest.approx(average),
        "ECG": {"EKG": 1},
    }
    assert [row.style for row in operator.rows] == [Style(), Style("blue"), Style(high_hz=40)]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.mon", MON.replace("F7-T3 :", "F7-T3"), "line 3"),
        ("a.mon", MON.replace("-0.5*", "-0,5*"), "line 6, the trace C3 needs points"),
        ("a.mon", MON.replace("-0.5*", "x*"), "line 6, the trace C3 has 'x\\*P3'"),
        ("a.mon", MON.replace("-T3\n", "-F7\n"), "line 3, the trace F7-T3 names F7 twice"),
        ("a.mon", MON.replace("-0.5*", "1e999*"), "line 6"),
        ("a.mon", "", "no line such as"),
        ("a.mtg", EDFBROWSER[:-90], "line 12"),
        ("a.mtg", EDFBROWSER.replace("2.5", "2,5"), "trace 2, <factor> must be a number"),
        ("a.mtg", EDFBROWSER.replace(">2</num", ">3</num"), "trace 1, there are 2 signals"),
        ("a.mtg", ANYWAVE.replace(' name="CZ"', ""), "trace 2, the <Channel> has no name"),
        ("a.mtg", "<html/>", "neither EDFbrowser's nor AnyWave's"),
        ("a.mtg", '<!DOCTYPE x [<!ENTITY a "b">]><Montage/>', "declares entities"),
    ],
)
def test_a_broken_file_names_its_line_or_trace(tmp_path, name, text, message):
    with pytest.raises(BrainwardError, match=f"{name}: .*{message}"):
        imported(tmp_path / name, text)
