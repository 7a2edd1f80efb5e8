"""The template's boundary-element head; see tools/build_conductor.py."""

from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

from ..arrays import Floats, read_only
from ..errors import BrainwardError
from .conductor import Conductor
from .shape import Shape

# From the sphere's, an eightieth of the brain's, to Cincotti's, a fifteenth.
SKULLS_S_PER_M = (0.0042, 0.01, 0.022)


@cache
def template_shape() -> Shape:
    return Shape(_stored("shape_m"))


@lru_cache(maxsize=3)
def template_conductor(skull_s_per_m: float = SKULLS_S_PER_M[-1]) -> Conductor:
    """Between the skulls that were solved, a parabola in the logarithm interpolates."""
    if not SKULLS_S_PER_M[0] <= skull_s_per_m <= SKULLS_S_PER_M[-1]:
        raise BrainwardError(
            f"The template head takes a skull of {SKULLS_S_PER_M[0]:g} to "
            f"{SKULLS_S_PER_M[-1]:g} S/m, not {skull_s_per_m:g}."
        )
    shares = np.linalg.inv(np.vander(np.log(np.divide(SKULLS_S_PER_M, skull_s_per_m))))[-1]
    return Conductor(
        template_shape(), _stored("knots"), np.tensordot(shares, _stored("weights"), 1)
    )


def _stored(name: str) -> Floats:
    with files("brainward.resources").joinpath("conductor.npz").open("rb") as file:
        return read_only(np.load(file)[name])
