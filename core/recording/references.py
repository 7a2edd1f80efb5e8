"""The potential of each electrode, from channels that are differences between two.

Channels are the edges of a graph whose nodes are electrodes and references. Within a connected
part, an island, the potentials follow up to a constant. Between islands they are unknown.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..arrays import Floats, read_only
from ..head.electrodes import EARS, standard_name
from ..text import listing
from .channels import Channel

Island = dict[str, Floats]


def islands(channels: Sequence[Channel]) -> list[Island]:
    """For each island, largest first: the weights on the channels that give each electrode."""
    return _islands(tuple(channels))


@lru_cache(maxsize=4)
def _islands(channels: tuple[Channel, ...]) -> list[Island]:
    edges: dict[str, list[tuple[str, int, int]]] = defaultdict(list)
    for index, channel in enumerate(channels):
        if channel.electrode:
            edges[channel.reference].append((channel.electrode, index, 1))
            edges[channel.electrode].append((channel.reference, index, -1))
    # A scalp electrode that serves as the reference is known as well as any other. An ear that
    # is only a reference stays out, so that averages do not depend on the choice of it.
    electrodes = {channel.electrode for channel in channels if channel.electrode}
    electrodes |= {name for name in edges if standard_name(name) and name not in EARS}

    found: list[Island] = []
    seen: set[str] = set()
    for root in sorted(edges, key=lambda name: (name in electrodes, -len(edges[name]))):
        if root in seen:
            continue
        reached, queue = {root: np.zeros(len(channels))}, [root]
        for node in queue:
            for other, index, sign in edges[node]:
                if other not in reached:
                    reached[other] = reached[node].copy()
                    reached[other][index] += sign
                    queue.append(other)
        seen.update(reached)
        found.append({name: read_only(row) for name, row in reached.items() if name in electrodes})
    return sorted(found, key=len, reverse=True)


def reference_notices(channels: Sequence[Channel]) -> list[str]:
    """Name the electrodes that cannot be compared with the rest."""
    apart = [name for island in islands(channels)[1:] for name in island]
    if not apart:
        return []
    return [
        f"No shared reference links {listing(apart)} with the other electrodes, so averages, "
        "maps and sources cannot use them."
    ]
