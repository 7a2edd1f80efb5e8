"""The command `onset`."""

import argparse

from ...core.seizures.onset import NOT_A_DIAGNOSIS, analyse_onset
from .console import Declare, Json, number, tell
from .recording_arguments import add_recording_arguments, open_argument


def declare_commands(declare: Declare) -> None:
    onset = declare("onset", "Find the rhythm, side and source of a seizure's onset.", _onset)
    add_recording_arguments(onset)
    add = onset.add_argument
    add("--window", required=True, nargs=2, type=number, metavar=("FROM", "TO"), help="in seconds")
    add("--frequency", type=number, metavar="HZ", help="by default it is found")
    add("--json", action="store_true", help="for a program to read")


def _onset(arguments: argparse.Namespace) -> Json | None:
    recording, review = open_argument(arguments)
    start_s, stop_s = arguments.window
    onset = analyse_onset(recording, start_s, stop_s, review, frequency_hz=arguments.frequency)
    tell([*onset.notices, *[NOT_A_DIAGNOSIS] * bool(onset.place)])
    if not arguments.json:
        print(onset, *filter(None, [onset.place]), sep="\n")
        return None
    place, region = onset.place, onset.confidence
    return {
        "frequency_hz": onset.frequency_hz and round(onset.frequency_hz, 2),
        "side": onset.side,
        "mni_mm": place and [round(mm, 1) for mm in place.mni_mm],
        "region": place and place.name,
        "confidence_mm": region and round(region.radius_m * 1e3, 1),
        "cycles": onset.average.count if onset.average else 0,
        "window_s": list(onset.window_s),
        "verdict": onset.verdict,
    }
