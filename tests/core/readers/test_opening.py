import subprocess
import sys

import pytest
from numpy.testing import assert_allclose
from recording_files import microvolts, patch_edf, write_brainvision, write_edf

from brainward.core import BrainwardError, open_recording
from brainward.core.readers.opening import grown
from brainward.core.recording import limits
from brainward.core.review.identity import identity, same_recording


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.edf", None, "does not exist"),
        ("a.edf", b"", "is empty"),
        ("a.edf", b"%PDF-1.4", "not an EEG file"),
        ("a.edf", b"0       ", "ends inside its header"),
        ("a.txt", b"Dear colleague", "not an EEG file"),
        ("a.TRC", b"* MICROMED", "cannot be read as Micromed"),
        ("a.e", b"\1\2", r"Nicolet \(NicoletOne\) files. Export it as EDF"),
        ("a.erd", b"\1\2", r"Natus \(XLTEK\) files. Export it as EDF"),
        ("a.eeg", b"\1\2", r"no \.vhdr is beside it"),
        ("a.dat", b"\1\2", "header .* is not beside it"),
        ("a.fdt", b"\1\2", r"no \.set of the same name"),
        *((f"a.{end}", b"\1\2" * 600, ".") for end in ("fif", "set", "gdf", "cnt", "raw", "cdt")),
        *((f"a.{end}", b"\1\2" * 600, "lacks") for end in ("vhdr", "lay", "avr")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_is_one_line_with_the_cause(name, content, cause, tmp_path):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(BrainwardError, match=f"^Cannot open .*{name}: .*{cause}") as refusal:
        open_recording(tmp_path / name)
    assert "\n" not in str(refusal.value)


def test_a_folder(tmp_path):
    with pytest.raises(BrainwardError, match="is a folder"):
        open_recording(tmp_path)


def test_a_huge_side_file_is_not_read(tmp_path):
    path = write_brainvision(tmp_path / "a.vhdr")
    with path.with_suffix(".vmrk").open("r+b") as file:
        file.truncate(limits.MOST_SIDE_FILE_BYTES + 1)
    with pytest.raises(BrainwardError, match="larger than the 100 MB"):
        open_recording(path)


def test_too_many_events(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_EVENTS", 2)
    recording = open_recording(write_edf(tmp_path / "a.edf", notes=[(1, 0, n) for n in "abc"]))
    with pytest.raises(BrainwardError, match="more than the 2 events"):
        _ = recording.events


def test_the_clinics_formats_open_without_the_slow_libraries(tmp_path):
    paths = [str(write_edf(tmp_path / "a.edf")), str(write_brainvision(tmp_path / "a.vhdr"))]
    script = (
        "import sys; from brainward.core import open_recording\n"
        f"for path in {paths}: open_recording(path).read(0, 1)\n"
        "assert not {'mne', 'scipy.signal'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("name", ["a.edf", "a.eeg"])
def test_a_growing_file_is_followed(name, tmp_path):
    path = tmp_path / name
    if name == "a.edf":
        patch_edf(write_edf(path, notes=[(1, 0, "early"), (8, 0, "late")]), records=-1)
    else:
        write_brainvision(path.with_suffix(".vhdr"))
    whole = path.read_bytes()
    path.write_bytes(whole[: len(whole) // 2])
    early = open_recording(path)
    early_events, early_identity = early.events, identity(early)
    assert grown(early) is None
    assert early.duration_s <= 5

    path.write_bytes(whole)
    late = grown(early)
    assert_allclose(late.read().data * 1e6, microvolts(), atol=1e-6)
    assert late.events == open_recording(path).events
    assert len(late.events) == 2 * len(early_events)
    assert same_recording(identity(late), early_identity)
    assert grown(late) is None

    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(BrainwardError, match="replaced or cut"):
        grown(late)
    path.unlink()
    with pytest.raises(BrainwardError, match="moved, deleted"):
        grown(late)
