"""The regions that a probe stands among: the 25 of the EEG, or the 29 of the MEG."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.electrodes import GROUPS_25, VIRTUAL_81, side_of, standard_sites
from ..head.sensors import SensorArray
from ..head.source import as_vector
from ..meg import source_space as meg
from ..meg.helmet import Helmet
from ..montage.individual import to_virtual
from ..montage.scalp import Scalp
from ..montage.source_space import REGULARISATION, inverse_beside, standard_topographies
from ..recording.traces import Row
from ..units import AMPERE_METRE


@dataclass(frozen=True, eq=False)
class StandardRegions:
    rows: tuple[Row, ...]
    """One for each region, in groups that count from 1."""
    fields: Floats
    """A column for each dipole, region by region."""
    from_sensors: Floats
    """From what the good sensors measure to where `fields` are given."""
    regularisation: float

    def inverse_beside(self, columns: Floats) -> Floats:
        """From the good sensors to each of the unregularised `columns`, then to the dipoles."""
        through = self.from_sensors
        return inverse_beside(through @ columns, self.fields, self.regularisation) @ through


def standard_regions(sensors: SensorArray) -> StandardRegions:
    if isinstance(sensors, Helmet):
        rows = [replace(row, group=row.group + 1) for row in meg.regions_29()]
        fields = sensors.standard_fields()
        return StandardRegions(tuple(rows), fields, np.eye(len(fields)), meg.REGULARISATION)
    if not isinstance(sensors, Scalp):
        raise BrainwardError("These sensors have no standard regions.")
    rows = []
    for group, names in enumerate(GROUPS_25, start=1):
        for name, site in zip(names, standard_sites(names), strict=True):
            row = Row(name, "source", AMPERE_METRE, side_of(site), as_vector(site), group)
            covered = name in sensors.good_names or sensors.covers(site[None])[0]
            doubt = f"no good electrode lies over {name}, so this source is uncertain"
            rows.append(row if covered else replace(row, computed=doubt))
    fields = standard_topographies(standard_sites(VIRTUAL_81), sensors.head)
    return StandardRegions(tuple(rows), fields, to_virtual(sensors), REGULARISATION)
