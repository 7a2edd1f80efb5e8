"""Fits and maps work on any `SensorArray`: here, magnetometers around a sphere."""

import numpy as np
import pytest
from made import dense_sites, recording_of

from brainward.core import BrainwardError, Model
from brainward.core.head.splines import INTERPOLATION
from brainward.core.maps.field import field_map
from brainward.core.sources.data import FitData, Stretch
from brainward.core.sources.fitting import fit_new_sources
from brainward.core.sources.probe import optimised_probe


class Magnetometers:
    """They measure the radial field, to which volume currents add nothing."""

    sites = dense_sites(60)
    names = good_names = tuple(f"MAG{number}" for number in range(60))
    good, weights, rank = np.ones(60, bool), np.eye(60), 60
    is_meg = True

    def require_field(self):
        pass

    def lead_field(self, positions_m):
        apart_m = 0.11 * self.sites[:, None] - np.reshape(positions_m, (-1, 3))
        return (
            1e-7
            * np.cross(apart_m, self.sites[:, None])
            / np.linalg.norm(apart_m, axis=2)[..., None] ** 3
        )

    def as_measured(self, fields):
        return fields

    def map_weights(self, sites, csd):
        return "Magnetic field", "T", INTERPOLATION.interpolation(self.sites, sites)


def test_a_dipole_is_fitted_to_its_magnetic_field_and_the_field_is_mapped():
    sensors, true_m = Magnetometers(), np.array([-0.045, 0.01, 0.03])
    field = sensors.lead_field(true_m)[:, 0] @ [0, 1e-7, 0]
    wave = np.exp(-0.5 * ((np.arange(256) - 200) / 4) ** 2)
    recording = recording_of(sensors.names, np.outer(field, wave))
    data = FitData(Stretch(recording.read(), sensors), (0.76, 0.8))
    fit = fit_new_sources(data, Model(), regional=0, dipoles=1, symmetric=False)
    assert fit.model.sources[0].position_m == pytest.approx(true_m, abs=2e-4)
    assert fit.table()[0]["region"].startswith("left")
    with pytest.raises(BrainwardError, match="no standard regions"):
        optimised_probe(data)
    mapped = field_map(sensors)
    assert np.corrcoef(mapped.values(field)[mapped.electrode_vertices], field)[0, 1] > 0.98
