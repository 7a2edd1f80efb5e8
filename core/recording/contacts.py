"""Telling numbered contacts from scalp electrodes whose names they share.

Depth electrodes and the sockets of a cap count 1, 2, 3… after some letters, so that their C3 or P4
is no site of the 10-20 system.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby

from ..head.electrodes import OLD_NAMES, STANDARD_25, standard_name

_NUMBERED = re.compile(r"([A-Z]+)0*(\d{1,3})")
_SHORTEST_SHAFT = 4
_ROUTINE = {name.upper() for name in (*STANDARD_25, *OLD_NAMES)}

Members = list[tuple[int, int]]
"""(channel, number) of the names that share their letters, in the file's order."""


def numbered_contacts(names: Sequence[str], labels: Sequence[str]) -> set[int]:
    """The channels that are contacts. `names` are `labels` without prefix and reference."""
    upper = [name.upper() for name in names]
    families: dict[str, Members] = defaultdict(list)
    for index, name in enumerate(upper):
        if match := _NUMBERED.fullmatch(name):
            families[match[1]].append((index, int(match[2])))
    midline = {name[:-1] for name in upper if name.endswith("Z") and standard_name(name)}
    counted = {letters: run for letters in families if (run := _counted(families[letters]))}
    shafts = {k for k, run in counted.items() if _is_shaft(k, families[k], run, k in midline)}
    if not midline:
        shafts |= {letters for letters, run in counted.items() if not _is_temporal(letters, run)}
        # The 10-20 system has no A3 or A4, so these are a few of a cap's sockets.
        if {"A3", "A4"} <= set(upper):
            shafts |= families.keys() & set("ABCDEFGH")
    elif shafts and not midline & counted.keys():
        # Where no row has its midline electrode, this is no cap of the 10-10 system.
        shafts |= {k for k, run in counted.items() if _in_a_row(families[k]) and k != "T"}
    return {
        index
        for letters in shafts
        for index in _contacts(letters, families[letters], labels, scalp=bool(midline))
    }


def _counted(members: Members) -> list[int]:
    """The longest run of numbers without a hole, if it is long enough for a shaft."""
    numbers = enumerate(sorted({number for _, number in members}))
    runs = ([n for _, n in run] for _, run in groupby(numbers, lambda pair: pair[1] - pair[0]))
    return run if len(run := max(runs, key=len)) >= _SHORTEST_SHAFT else []


def _is_temporal(letters: str, run: list[int]) -> bool:
    """T1 to T6 are old names of electrodes and T7 to T10 new ones, but no cap has all."""
    return letters == "T" and (run[-1] <= 6 or run[0] >= 3)


def _is_shaft(letters: str, members: Members, run: list[int], has_midline: bool) -> bool:
    unknown = sum(not standard_name(f"{letters}{number}") for number in run)
    twice = len(members) - len({number for _, number in members})
    if twice and (unknown or _in_a_row(members)) and twice < len(members) / 2:
        return True
    if letters == "T":
        return not _is_temporal(letters, run)
    # Old caps have an FC7 and an FC8.
    return unknown > (2 if has_midline or letters in ("FC", "CP") else 0)


def _in_a_row(members: Members) -> list[int]:
    """The channels that the file lists one after another, counting up or down."""
    rows = []
    for way in (1, -1):
        steps = ((place - way * number, index) for place, (index, number) in enumerate(members))
        runs = ([index for _, index in run] for _, run in groupby(steps, lambda step: step[0]))
        for run in runs:
            for _, near in groupby(enumerate(run), lambda pair: pair[1] - pair[0]):
                if len(row := [index for _, index in near]) >= _SHORTEST_SHAFT:
                    rows += row
    return rows


def _contacts(letters: str, members: Members, labels: Sequence[str], *, scalp: bool) -> list[int]:
    """Beside a shaft F1 to F8, the scalp may have its own F3 and F7."""
    if not scalp:
        return [index for index, _ in members]
    row, copies = set(_in_a_row(members)), Counter(number for _, number in members)
    styles = {index: re.sub(r"\d+", "", labels[index]) for index, _ in members}
    others = [styles[index] for index, n in members if f"{letters}{n}" not in _ROUTINE]
    usual = max(others, key=others.count, default="")

    def on_scalp(index: int, number: int) -> bool:
        name = f"{letters}{number}"
        if index in row or not standard_name(name):
            return False
        if row:
            return name in _ROUTINE or copies[number] > 1
        if len(set(styles.values())) > 1:
            return styles[index] != usual
        return name in _ROUTINE and copies[number] == 1

    return [index for index, number in members if not on_scalp(index, number)]
