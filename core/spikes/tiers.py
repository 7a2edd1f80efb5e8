"""The two tiers of a search's finds, and what they say of the example."""

from collections.abc import Sequence
from dataclasses import replace

from ..text import counted
from .peak_times import Candidate

DEFAULT_THRESHOLD = 0.6

# All from the tuning half of the trial in docs/methods/validation.md.
_CLEAR = 5.0
# Where most finds are clear, the example is a real discharge, and weaker finds are seldom chance.
_CLEAR_AMONG_CLEAR, _MOST = 3.5, 0.5
_LEAST_CLEAR_SHARE = 0.1
# The example is a part of its own template, so it must stand out further than another find.
_EXAMPLE_ALONE = 7.5
_SAME_WAVE_S = 0.2


def in_tiers(finds: Sequence[Candidate]) -> list[Candidate]:
    """`finds` must hold all that reach the default threshold, so that no other moves a tier."""
    usual = [find.contrast >= _CLEAR for find in finds if find.score >= DEFAULT_THRESHOLD]
    least = _CLEAR_AMONG_CLEAR if len(usual) > 2 and sum(usual) > _MOST * len(usual) else _CLEAR
    return [replace(find, tier="clear" if find.contrast >= least else "doubtful") for find in finds]


def tiers_text(finds: Sequence[Candidate]) -> str:
    """'38 candidates, 35 clear and 3 doubtful'."""
    clear = sum(find.tier == "clear" for find in finds)
    return f"{counted(len(finds), 'candidate')}, {clear} clear and {len(finds) - clear} doubtful"


def doubt_about(finds: Sequence[Candidate], example_s: float | None) -> str:
    """A sentence if the example seems to be background, else ''. An average has no `example_s`."""
    usual = [find for find in finds if find.score >= DEFAULT_THRESHOLD]
    own = [f for f in usual if example_s is not None and abs(f.onset_s - example_s) < _SAME_WAVE_S]
    if not usual or any(find.contrast >= _EXAMPLE_ALONE for find in own):
        return ""
    others = [find for find in usual if find not in own]
    if others and sum(find.tier == "clear" for find in others) >= _LEAST_CLEAR_SHARE * len(others):
        return ""
    reason = "ordinary EEG matches it about as well" if others else "no other wave is like it"
    return f"This wave does not stand out from the background, and {reason}."
