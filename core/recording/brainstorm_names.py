"""The names that Brainstorm gives to a file's channels."""

import re
from collections import Counter
from collections.abc import Sequence


def brainstorm_names(labels: Sequence[str]) -> list[str]:
    """It takes off the type before a space, and a reference that all channels share."""
    bare = [re.sub(r"(?<=.)\.{1,3}$", "", label).replace(" - ", "-") for label in labels]
    typed = [re.fullmatch(r"\S{2,} (?![\d ]*$)(\S+(?: \S+)?)", label) for label in bare]
    short = Counter(match[1].casefold() for match in typed if match)
    names = [
        match[1].replace(" ", "_") if match and short[match[1].casefold()] == 1 else label
        for label, match in zip(bare, typed, strict=True)
    ]
    endings = [name[name.rindex("-") :] for name in names if "-" in name[:-1]]
    # A long label may have lost the end of its reference.
    shared = min(endings, key=len, default="").casefold()
    if len(endings) > 1 and all(ending.casefold().startswith(shared) for ending in endings):
        names = [name.rpartition("-")[0] if "-" in name[:-1] else name for name in names]
    return names if len(set(names)) == len(names) else list(labels)
