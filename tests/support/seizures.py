"""Seizures whose truth is known, in the simulation's background."""

import numpy as np
from made import field_under
from spiking import altered, simulated

from brainward.core.head.electrodes import STANDARD_25, standard_sites


def with_rhythms(*rhythms, duration_s=120):
    """Each is (electrode, Hz, from, to) of a rhythm of 60 µV under that electrode."""

    def add(data):
        times_s = np.arange(data.shape[1]) / 256
        for name, hz, start_s, stop_s in rhythms:
            field = field_under(name, standard_sites(STANDARD_25))
            wave = np.sin(2 * np.pi * hz * times_s) * (times_s >= start_s) * (times_s < stop_s)
            data[:25] += np.outer(60e-6 * field / np.abs(field).max(), wave)

    return altered(simulated(duration_s, ()).recording, add)
