"""Second-order filter sections: their design, and running them over many channels.

SciPy does both, but importing scipy.signal takes a second, a third of the time from launch to the
first page. The tests hold these to SciPy's results.
"""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..arrays import Floats

_BLOCK = 64
_MOST_DOUBLINGS, _NOTHING_LEFT = 8, 1e-16


def butterworth(order: int, hz: float, sfreq: float, *, highpass: bool) -> Floats:
    """Rows of (b0, b1, b2, 1, a1, a2), for an order of 1 or an even one."""
    k = math.tan(math.pi * hz / sfreq)
    if order == 1:
        b0, b1 = (1 / (k + 1), -1 / (k + 1)) if highpass else (k / (k + 1), k / (k + 1))
        return np.array([[b0, b1, 0, 1, (k - 1) / (k + 1), 0]])
    rows = []
    for pair in range(order // 2):
        damping = 2 * k * math.cos(math.pi * (2 * pair + 1) / (2 * order))
        numerator = (1, -2, 1) if highpass else (k * k, 2 * k * k, k * k)
        first = 1 + damping + k * k
        rows.append(np.array([*numerator, first, 2 * (k * k - 1), 1 - damping + k * k]) / first)
    return np.array(rows)


def notch(hz: float, width_hz: float, sfreq: float) -> Floats:
    gain = 1 / (1 + math.tan(math.pi * width_hz / sfreq))
    middle = -2 * gain * math.cos(2 * math.pi * hz / sfreq)
    return np.array([[gain, middle, gain, 1, middle, 2 * gain - 1]])


def run_sections(sections: Floats, data: Floats, first: int = 0) -> Floats:
    """Filter each row forward, as if its first value had always stood: an offset makes no step.

    The result starts at sample `first`. Those before it only move the states, which costs little.
    """
    rows, length = data.shape
    whole, rest = divmod(length, _BLOCK)
    to_output, to_state = _block_matrices(sections.tobytes())
    # Within a block the filter is a matrix on its samples and the few states before them.
    blocks, offset = np.empty((rows, whole + 1, len(to_output))), data[:, :1]
    samples = blocks[..., :_BLOCK]
    by_block = data[:, : whole * _BLOCK].reshape(rows, whole, _BLOCK)
    np.subtract(by_block, offset[..., None], out=samples[:, :-1])
    samples[:, -1, :rest], samples[:, -1, rest:] = data[:, length - rest :] - offset, 0
    states = np.ascontiguousarray((samples[:, :-1] @ to_state[:_BLOCK]).swapaxes(0, 1))
    _carry_on(states, sections.tobytes())
    blocks[:, 0, _BLOCK:], blocks[:, 1:, _BLOCK:] = 0, states.swapaxes(0, 1)
    skipped, ahead = divmod(first, _BLOCK)
    result = (blocks[:, skipped:] @ to_output).reshape(rows, -1)
    if dc_gain := np.prod(sections[:, :3].sum(axis=1) / sections[:, 3:].sum(axis=1)):
        result += dc_gain * offset
    return np.asarray(result[:, ahead : ahead + length - first])


def _carry_on(states: Floats, packed: bytes) -> None:
    """Add to the states after each block, (blocks, rows, states), what is left of earlier ones."""
    if powers := _decays(packed):
        flat = states.reshape(-1, states.shape[2])
        for doubling, power in enumerate(powers):
            reach = states.shape[1] << doubling
            flat[reach:] += flat[:-reach].dot(power)
    else:
        decay = _block_matrices(packed)[1][_BLOCK:]
        for before, after in pairwise(states):
            after += before.dot(decay)


@lru_cache(maxsize=128)
def _decays(packed: bytes) -> list[Floats]:
    """What is left of a state after 1, 2, 4 … blocks, for as long as anything is.

    A slow filter has none, because higher powers would lose their digits.
    """
    powers = [_block_matrices(packed)[1][_BLOCK:]]
    while np.abs(following := powers[-1] @ powers[-1]).max() > _NOTHING_LEFT:
        if len(powers) == _MOST_DOUBLINGS:
            return []
        powers.append(following)
    return powers


@lru_cache(maxsize=128)
def _block_matrices(packed: bytes) -> tuple[Floats, Floats]:
    """What each sample of a block, and each state before it, adds to its output and last state."""
    sections = np.frombuffer(packed).reshape(-1, 6)
    causes = np.eye(_BLOCK + 2 * len(sections))
    outputs, states = causes[:_BLOCK], causes[_BLOCK:]
    for value in outputs:
        for number, (b0, b1, b2, _, a1, a2) in enumerate(sections):
            first, second = states[2 * number], states[2 * number + 1]
            out = b0 * value + first
            first[:] = b1 * value - a1 * out + second
            second[:] = b2 * value - a2 * out
            value[:] = out
    return outputs.T.copy(), states.T.copy()
