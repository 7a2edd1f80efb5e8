"""What a file says of the patient, the recording and the equipment, for people to read."""

import re

from ..text import counted, length_text, listing
from .recording import Recording

PATIENT_FACTS = ("Sex", "Born", "Remarks")
"""The keys of `Recording.header_facts` that are about the patient."""
EQUIPMENT_FACTS = ("Equipment", "Sensors", "Filters in recording")


def study_facts(recording: Recording) -> dict[str, dict[str, str]]:
    """For the patient, the recording and the equipment: values by name. None is empty."""
    stated = dict(recording.header_facts)
    patient = {"Name": recording.patient, "Number": _code(recording)}
    patient |= {name: stated.pop(name, "") for name in PATIENT_FACTS}
    equipment = {name: stated.pop(name, "") for name in EQUIPMENT_FACTS}
    rates = sorted({channel.sfreq for channel in recording.channels})
    eeg = sum(channel.kind == "eeg" for channel in recording.channels)
    equipment["Channels"] = f"{len(recording.channels)}, of which {eeg} EEG"
    equipment["Rate"] = f"{listing(f'{rate:g}' for rate in rates)} Hz"
    breaks = len(recording.segments) - 1
    study = {
        "Start": start_text(recording),
        "Length": length_text(recording.duration_s),
        "Breaks": counted(breaks, "break") * bool(breaks),
        **stated,
        "File": str(recording.path or ""),
    }
    groups = {"Patient": patient, "Recording": study, "Equipment": equipment}
    return {title: {k: v for k, v in facts.items() if v} for title, facts in groups.items()}


def start_text(recording: Recording) -> str:
    if not recording.start:
        return ""
    day = f"{recording.start:%Y-%m-%d}" if recording.date_known else "date unknown,"
    return f"{day} {recording.start:%H:%M:%S}"


def identity_text(recording: Recording) -> str:
    """Name, number and date of birth, as far as the file states them."""
    born = recording.header_facts.get("Born", "")
    return ", ".join(filter(None, [recording.patient, _code(recording), born and f"born {born}"]))


def other_patient(one: Recording, other: Recording) -> bool:
    """Whether the files state names, numbers or dates of birth that differ."""
    facts = [
        (sorted(re.findall(r"\w+", r.patient.casefold())), _code(r), r.header_facts.get("Born"))
        for r in (one, other)
    ]
    return any(a and b and a != b for a, b in zip(*facts, strict=True))


def _code(recording: Recording) -> str:
    """EDF+ writes X for what is unknown."""
    return "" if recording.patient_code == "X" else recording.patient_code
