"""Who made a mark, and when."""

import getpass
from dataclasses import replace
from datetime import datetime

from .marks import Mark
from .review import Review, changes_between, entries


def account_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def signed(before: Review, after: Review, author: str = "") -> Review:
    """`after`, in which each new mark has an author. A changed one keeps the one that it had."""
    earlier, now = (
        entries(before, "marks"),
        datetime.now().astimezone().isoformat(timespec="seconds"),
    )
    author, marks = author or account_name(), []
    for (section, key), mark in changes_between(before, after).items():
        if section == "marks" and mark and not mark.author:
            old = earlier.get(key)
            marks.append(
                replace(mark, author=old.author if old else author, made=old.made if old else now)
            )
    return after.with_marks(marks)


def authorship(mark: Mark) -> str:
    """'Marked by kim on 2026-03-01 at 14:05', or nothing for a mark of the first release."""
    when = f" on {mark.made[:10]} at {mark.made[11:16]}" if mark.made else ""
    return f"Marked by {mark.author}{when}" if mark.author else ""
