import pytest
from recording_files import patch_edf

from brainward.core import Mark, Review, export_traces, load_montage, open_recording, write_marks
from brainward.core.anonymity import NameRemover, without_name

DESCRIBED = "Zebulon Quixote 34 y, right handed, temporal lobe epilepsy, hemispherotomy, diabetes"


@pytest.mark.parametrize(
    ("patient", "text", "expected"),
    [
        ("Zebulon Quixote #MRN4711 #X", "Quixote awake MRN4711", "X awake X"),
        ("Zebulon Quixote #MRN4711 #X", "spike_quixote2, mrn 4711", "spike_X2, X"),
        ("Zebulon Quixote", "ZebulonQuixote, Quixotes wife, Quixote's", "X, X wife, X's"),
        (DESCRIBED, "Right temporal spikes in Quixote", "Right temporal spikes in X"),
        ("right handed, John Smith, 0012345", "Smith (0012345), right", "X (X), right"),
        (
            "John Sharp",
            "John Sharp has sharp waves. Mr Sharp slept",
            "X X has sharp waves. Mr X slept",
        ),
        ("John Sharp", "John Sharp waves", "X Sharp waves"),
        ("Jane Left", "Jane Left, awake", "X Left, awake"),
        ("Wu Li", "Wu awake; Li moves; wu li", "X awake; X moves; X X"),
        ("Wu Li", "Spitzen li temporal", "Spitzen li temporal"),
        ("No Ji Ho", "No Ji Ho: no spikes. No seizure", "X X X: no spikes. No seizure"),
        ("Amos Oz", "Largest at Oz", "Largest at Oz"),
        ("Lin Po", "Po moves, PO7", "Po moves, PO7"),
        ("Juergen Mueller", "Jürgen Müller, MULLER", "X X, X"),
        ("Jurgen Muller", "Mu\u0308ller, Mueller", "X, X"),
        ("Søren Weiß", "Soeren Weiss, Soren", "X X, X"),
        ("Иван Петров", "Петров спит", "X спит"),
        ("राहुल शर्मा", "शर्मा awake", "X awake"),
        ("山田 太郎", "山田さん覚醒、山田太郎の右側頭棘波", "Xさん覚醒、Xの右側頭棘波"),
        ("王小明", "王小明左颞棘波，小明醒，王先生", "X左颞棘波，X醒，X先生"),
        ("左 伟", "左伟左颞棘波", "X左颞棘波"),
        ("김민수", "김민수는 수면", "X는 수면"),
        ("John Smith", "患者Smith清醒", "患者X清醒"),
    ],
)
def test_names_go_and_clinical_words_stay(patient, text, expected):
    assert without_name(text, patient) == expected


@pytest.mark.parametrize(
    "patient",
    [
        DESCRIBED,
        DESCRIBED.upper(),
        DESCRIBED.lower(),
        "Left Temporal #LEFT",
        "A Sharp",
        "Spike West",
    ],
)
def test_a_finding_is_never_changed(patient):
    text = (
        "Right temporal spikes and left sharp waves, 34 a minute. Sharp and slow. Right-handed, "
        "with temporal lobe epilepsy, diabetes and a hemispherotomy. Not West syndrome."
    )
    assert without_name(text, patient) == text


def test_a_part_of_a_longer_word_or_number_stays():
    text = "Quixotean MRN at 47110 s, MRN47112"
    assert without_name(text, "Zebulon Quixote #MRN4711") == text


def test_every_replacement_is_reported_without_the_name():
    unnamed = NameRemover("Wolfgangamadeus Sharp")
    for text in (
        "Wolfgangamadeus wakes",
        "sharp wave",
        "Wolfgangamadeus and then more, Wolfgangamadeus",
    ):
        unnamed(text)
    replaced, kept = unnamed.notices
    assert "in 3 places: “X wakes”, “X and then more, X”" in replaced
    assert kept.endswith("stays in 1 place.")
    assert not [part for part in ("wolf", "deus", "sharp") if part in (replaced + kept).lower()]


def test_marks_and_exports_of_a_plain_edf_keep_the_finding_and_say_what_went(edf, tmp_path):
    raw = bytearray(patch_edf(edf, patient=DESCRIBED[:58]).read_bytes())
    raw[192:197] = b"     "
    edf.write_bytes(raw)
    recording = open_recording(edf)
    marks = [Mark(2.5, text="Right temporal spike"), Mark(4, kind="comment", text="Quixote wakes")]
    operator, review = load_montage("recorded").operator(recording), Review().with_marks(marks)
    table, clip = tmp_path / "m.tsv", tmp_path / "c.edf"
    for path, notices in (
        (table, write_marks(table, marks, recording=recording)),
        (clip, export_traces(recording, operator, clip, review=review)),
    ):
        assert b"Right temporal spike" in path.read_bytes()
        assert b"Quixote" not in path.read_bytes()
        assert "The patient's name is written as X in 1 place: “X wakes”." in notices
