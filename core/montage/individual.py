"""The inverse of individual sources, alone or among the 25 standard regions."""

from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..head.electrodes import STANDARD_25, VIRTUAL_81, standard_sites
from ..head.source import Source
from ..head.splines import INTERPOLATION
from .groups import Group
from .scalp import Scalp
from .source_space import REGULARISATION, inverse_beside, source_inverse, standard_topographies
from .topographies import dependence_warnings, require_separable, topographies, trace_slices


class IndividualSources:
    """The sources of all groups of a montage, which form one inverse."""

    def __init__(self, groups: tuple[Group, ...], scalp: Scalp) -> None:
        self._scalp = scalp
        self._regularisation = {s: g.regularisation for g in groups for s in g.sources if s.on}
        self.sources = list(self._regularisation)
        self._exact = [source for source, value in self._regularisation.items() if not value]
        self._among_standard = any(group.kind == "source" for group in groups)

    def weights(self, source: Source) -> Floats:
        """A row for each of the source's traces."""
        return self._inverse[trace_slices(self.sources)[self.sources.index(source)]]

    def standard_weights(self) -> Floats:
        """(region, dipole, channel) for the 25 standard regions of a mixed model."""
        return self._inverse[-3 * len(STANDARD_25) :].reshape(len(STANDARD_25), 3, -1)

    def warnings(self) -> list[str]:
        exact = self._exact
        return dependence_warnings(exact, topographies(exact, self._scalp)) if exact else []

    @cached_property
    def _inverse(self) -> Floats:
        scalp = self._scalp
        scalp.knots()
        require_separable(self._exact, scalp)
        columns = topographies(self.sources, scalp)
        each = np.array([value for s, value in self._regularisation.items() for _ in s.labels])
        if self._among_standard:
            inverse = mixed_inverse(columns, each, scalp)
        else:
            inverse = source_inverse(columns, each)
        return np.asarray(inverse @ scalp.recorded[scalp.good])


def to_virtual(scalp: Scalp) -> Floats:
    """From the good electrodes to the 81 virtual ones against their average."""
    weights = INTERPOLATION.interpolation(scalp.knots(), standard_sites(VIRTUAL_81))
    return np.asarray(weights - weights.mean(axis=0))


def mixed_inverse(columns: Floats, regularisation: Floats | float, scalp: Scalp) -> Floats:
    """From the good electrodes to each of `columns`, and then to the 75 standard dipoles.

    The columns pass through the same spline as the data. Taken directly at the virtual
    electrodes, they would differ by its error, which would leak into the standard traces.
    """
    spline = to_virtual(scalp)
    standard = standard_topographies(standard_sites(VIRTUAL_81), scalp.head)
    return inverse_beside(spline @ columns, standard, REGULARISATION, regularisation) @ spline
