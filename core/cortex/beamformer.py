"""The vector LCMV beamformer (Van Veen 1997), alone or blind to each point's mirror image."""

from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.source import MIRROR
from ..montage.scalp import Scalp
from ..signal.filters import Filters
from ..sources.data import read_around
from .regularisation import Regularisation, potentials
from .volume import grid_lead_field, grid_points_m, measured_lead_field

LAMBDA = 0.05
"""As in MNE."""

_FEWEST_SAMPLES = 10
# Nearer to the midline, a point and its mirror image are one source.
_MIDLINE_M = 0.004


class Beamformer:
    """A point's three filters span C⁻¹·A, and are orthonormal so that noise passes alike anywhere.

    C is the covariance of the whole average, or of a second to either side in running EEG.
    """

    def __init__(self, scalp: Scalp, regularisation: float | None = None) -> None:
        self._scalp = scalp
        self._patterns, lead = grid_lead_field(scalp)
        self._lead = lead.transpose(0, 2, 1)
        self.regularisation = Regularisation(regularisation or LAMBDA, "given")

    def outputs(self, sample: Floats, time_s: float, filters: Filters, *, paired: bool) -> Floats:
        """At each point of the grid, the share of the sample's map that its filters pass.

        If `paired`, they pass nothing from the mirrored point. Then two sides that are active
        together no longer cancel each other, and the midline gives nothing.
        """
        whitener = self._whitener(time_s, filters)
        lead = whitener @ self._lead
        if paired:
            mirrored = np.linalg.qr(whitener @ self._mirrored_lead)[0]
            lead -= mirrored @ (mirrored.transpose(0, 2, 1) @ lead)
        weights = np.linalg.qr(whitener @ lead)[0]
        measured = potentials(self._scalp, sample[:, None])[:, 0]
        passed = np.linalg.norm(self._patterns.T @ measured @ weights, axis=1)
        if paired:
            passed[np.abs(grid_points_m()[:, 0]) < _MIDLINE_M] = 0
        return np.asarray(passed / np.linalg.norm(measured))

    @cached_property
    def _mirrored_lead(self) -> Floats:
        lead = self._patterns.T @ measured_lead_field(self._scalp, grid_points_m() * MIRROR)
        return lead.reshape(len(lead), -1, 3).transpose(1, 0, 2)

    def _whitener(self, time_s: float, filters: Filters) -> Floats:
        """(C + λI)^−½."""
        around = read_around(self._scalp.recording, (time_s, time_s), filters)
        values = potentials(self._scalp, around.data)
        values = self._patterns.T @ values[:, np.isfinite(values).all(axis=0)]
        if values.shape[1] < _FEWEST_SAMPLES or not np.ptp(values, axis=1).any():
            raise BrainwardError(
                f"a beamformer needs {_FEWEST_SAMPLES} samples or more in which the EEG changes"
            )
        powers, axes = np.linalg.eigh(np.cov(values))
        loaded = powers.clip(0) / powers.mean() + self.regularisation.value
        return np.asarray(axes / np.sqrt(loaded) @ axes.T)
