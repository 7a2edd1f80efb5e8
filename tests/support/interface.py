"""All that scripts may rely on, as lines of text. A release's lines must stay in every later one.

At a release, add the new lines: python tests/support/interface.py >> tests/released.txt
"""

import contextlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

from volumes import saved_subject, saved_trans

import brainward.core as core
from brainward.app.cli.main import main

RELEASED = Path(__file__).parents[1] / "released.txt"
# Scripts get these from functions, so how they are made is not promised.
_RESULT_TYPES = {name for name, kind in vars(core).items() if inspect.isclass(kind)} - {
    *("Average", "Filters", "Mark", "Model", "Montage", "Operator"),
    *("Recording", "Review", "Source", "SourceAnalysis", "Traces"),
}
_WITH_JSON = (
    "info EDF",
    "focality EDF --marks MARKS",
    "fit EDF --window 2.47 2.52 --filter 2 35 --probe",
    "fit EDF --window 2.49 2.5 --filter 2 35 --moving",
    "image EDF --at 2.5 --regional 1",
    "calipers EDF --montage bipolar --trace P7-O1 --window 4 6",
    "spectra EDF --band alpha",
    "measure EDF --at 2.5",
    "onset EDF --window 8 11",
    "components EDF --window 2 6 --count 3",
    "mri EDF --mri MRI --trans TRANS --at 2.5 --dipoles 1",
)


def _printed(*words):
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        assert main([str(word) for word in words]) == 0, words
    return out.getvalue()


def _parameters(name, function):
    """A line for each way to pass each parameter, and one for leaving it out."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name.startswith("_") or parameter.name == "self":
            continue
        yield f"{name}({parameter.name}=)"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({parameter.name} at {place})"
        if parameter.default is parameter.empty:
            yield f"{name}(needs {parameter.name})"


def _members(name, thing):
    for member in dir(thing):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            kind = thing if inspect.isclass(thing) else type(thing)
            if inspect.isfunction(method := getattr(kind, member, None)):
                yield from _parameters(f"{name}.{member}", method)


def _results():
    recording = core.simulate(20).recording
    analysis = core.SourceAnalysis(recording, (2.47, 2.52), filters=core.Filters(2, 35))
    bipolar, fit = core.load_montage("bipolar").operator(recording), analysis.fit()
    image = core.image_sources(recording, 2.5, "loreta")
    return {
        "a recording": recording,
        "a channel": recording.channels[0],
        "traces": recording.read(0, 1),
        "an operator": bipolar,
        "a candidate": core.search_spikes(recording, 2.5)[0],
        "an average": core.average_spikes(recording, [2.5]),
        "a focality": core.measure_focality(recording, [2.5]),
        "a measurement": core.measure_spike(recording, 2.5),
        "a fit": fit,
        "a probe": analysis.probe(),
        "a moving dipole": analysis.moving_dipole(),
        "an image": image,
        "a place": image.peaks[0].place,
        "calipers": core.measure_wave(recording, bipolar, 0, 1, 2),
        "a spectrum": core.measure_spectrum(recording, bipolar, 0, 1, 5),
        "spectra": core.complex_spectra(recording),
        "trends": core.measure_trends(recording),
        "qeeg": core.measure_qeeg(recording),
        "a detection": core.detect_spikes(recording)[0],
        "an onset": core.analyse_onset(recording, 8, 11),
        "components": core.find_components(recording, (2, 6), count=3),
    }


def _keys(prefix, value):
    if isinstance(value, list):
        for item in value[:1]:
            yield from _keys(prefix, item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{prefix} {key}"
            yield from _keys(f"{prefix} {key}", item)


def _command_line(folder):
    def commands(*words):
        return re.findall(r"^    (\w[\w-]*)", _printed(*words, "--help"), re.M)

    for words in [*([name] for name in commands()), *(["batch", n] for n in commands("batch"))]:
        for flag in re.findall(
            r"^  (?:(-\w)[^,\n]*, )?(--[\w-]+)", _printed(*words, "--help"), re.M
        ):
            yield from (f"brainward {' '.join(words)} {each}" for each in flag if each)
    paths = {"EDF": folder / "a.edf", "MARKS": folder / "a.tsv"}
    paths |= {"MRI": saved_subject(folder) / "mri/T1.mgz", "TRANS": saved_trans(folder)}
    recording = core.simulate(20).recording
    core.export_traces(recording, core.load_montage("recorded").operator(recording), paths["EDF"])
    _printed("search", paths["EDF"], "--at", 2.5, "-o", paths["MARKS"])
    for place, column in enumerate(paths["MARKS"].read_text().splitlines()[0].split()):
        yield f"brainward search: column {place} is {column}"
    for line in _WITH_JSON:
        result = json.loads(_printed(*(paths.get(word, word) for word in line.split()), "--json"))
        yield from _keys(f"brainward {line.split()[0]} --json:", result)


def offered(folder):
    lines = set(_command_line(folder))
    for name in core.__all__:
        thing = getattr(core, name)
        lines.add(name)
        if inspect.isclass(thing) and issubclass(thing, Exception):
            continue
        if name not in _RESULT_TYPES:
            lines.update(_parameters(name, thing))
            lines.update(_members(name, thing) if inspect.isclass(thing) else ())
    for name, result in _results().items():
        lines.update(_members(name, result))
    return lines


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines()) if RELEASED.exists() else set()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        print(*sorted(offered(Path(temporary)) - released()), sep="\n")
