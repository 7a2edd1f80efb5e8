"""The small networks that score a wave. Their weights are plain arrays."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from ..arrays import Floats
from .array import Singles

THRESHOLD = 0.5


@dataclass(frozen=True, eq=False)
class Network:
    """Perceptrons whose outputs are averaged. The first axis of every array counts them."""

    weights: tuple[Singles, ...]
    biases: tuple[Singles, ...]

    def evidence(self, features: Singles) -> Floats:
        """The logarithm of the odds. It is zero at the default threshold."""
        values = features
        for layer, (weights, biases) in enumerate(zip(self.weights, self.biases, strict=True)):
            values = (np.maximum(values, 0) if layer else values) @ weights + biases[:, None]
        return np.asarray(values.mean(axis=0)[:, 0], dtype=float)


def ranked(evidence: Floats, heights: Singles) -> Floats:
    """The networks are sure of all clear spikes alike, so of those the more prominent come first.

    It takes no wave across the default threshold.
    """
    return np.where(evidence > 0, evidence * np.sqrt(heights.clip(max=20) / 10), evidence)


def as_score(evidence: Floats) -> Floats:
    """From 0 to 1. Its slope is gentle, so that the clearest finds still differ in three digits."""
    return np.asarray(0.5 + np.tanh(evidence / 6) / 2)


@cache
def trained_network() -> Network:
    with files("brainward.resources").joinpath("detector.npz").open("rb") as file:
        stored = dict(np.load(file, allow_pickle=False))
    layers = range(len(stored) // 2)
    weights, biases = (
        tuple(stored[f"{name}{n}"] for n in layers) for name in ("weights", "biases")
    )
    return Network(weights, biases)
