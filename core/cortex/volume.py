"""The lead field of the grid that fills the brain, in the head that sources are fitted in."""

import numpy as np

from ..anatomy.mri import template_mri
from ..anatomy.places import from_mni_to_sphere
from ..arrays import Floats
from ..montage.scalp import Scalp
from ..sources.parameters import grid_fields

# A dense cap's finer patterns are far below any λ, and would only cost time.
_MOST_PATTERNS = 48


def grid_points_m() -> Floats:
    return from_mni_to_sphere(template_mri().grid_mm)


def measured_lead_field(scalp: Scalp, points_m: Floats) -> Floats:
    """Shape (good electrodes, 3 · points)."""
    sites = scalp.knots()
    lead = grid_fields(scalp, points_m).transpose(1, 0, 2)
    return scalp.as_measured(lead.reshape(len(sites), -1))


def main_patterns(lead: Floats) -> Floats:
    """The maps that sources make most: shape (good electrodes, n)."""
    return np.asarray(np.linalg.eigh(lead @ lead.T)[1][:, -_MOST_PATTERNS:])


def grid_lead_field(scalp: Scalp) -> tuple[Floats, Floats]:
    """The main patterns (good electrodes, n), and the lead field in them: (points, 3, n)."""
    lead = measured_lead_field(scalp, points_m := grid_points_m())
    patterns = main_patterns(lead)
    return patterns, (lead.T @ patterns).reshape(len(points_m), 3, -1)
