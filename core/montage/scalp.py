"""The scalp of one recording: its electrodes, and its potential anywhere as channel weights."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..anatomy.anatomy import Anatomy
from ..arrays import Flags, Floats
from ..errors import BrainwardError
from ..head.electrodes import angles_between_deg, standard_name, standard_sites
from ..head.leadfield import Head, SphereHead
from ..head.splines import INTERPOLATION, Spline
from ..recording.channels import is_bipolar, meg_device
from ..recording.recording import Recording
from ..recording.references import islands
from ..text import counted, listing
from ..units import VOLT, VOLT_PER_M2
from .correction import Artifact, artifact_inverse

# A site counts as recorded if an electrode lies this near. On a 10-10 cap none does by chance.
_NEAR_DEG = 15.0
_FEWEST_FOR_SPLINES = 8
_LARGEST_SHARE_APART = 0.25


class Scalp:
    """The `SensorArray` of the electrodes that share a reference. A matrix has a column a channel.

    `bad` names electrodes or channels. They get no weight: a spline of the others stands in.
    `artifacts` are removed from all that it gives; `notices` say so, or say why not.
    """

    is_meg = False

    def __init__(
        self,
        recording: Recording,
        bad: Iterable[str] | None = None,
        *,
        artifacts: Iterable[Artifact] = (),
        head: SphereHead | None = None,
        anatomy: Anatomy | None = None,
    ) -> None:
        self.head, self.anatomy = head or SphereHead(), anatomy
        self.recording = recording
        self.channels = recording.channels
        main, *self.apart = islands(self.channels) or [{}]
        self.bipolar = is_bipolar(self.channels)
        self.names = tuple(main)
        self._located = {c.electrode: c.site for c in self.channels if c.electrode}
        self.sites = np.array([self.site(name) for name in self.names]).reshape(-1, 3)
        self.bad = bad_names(recording, recording.bad_channels if bad is None else bad)
        self.good: Flags = np.array([name not in self.bad for name in self.names], dtype=bool)
        self.recorded = np.array(list(main.values())).reshape(-1, len(self.channels))
        if self.bipolar and self.good.any():
            # Chains have no reference of their own. The average is the least arbitrary.
            self.recorded -= self.recorded[self.good].mean(axis=0)
        self.notices: list[str] = []
        self.corrected_for: list[str] = []
        # The correction is I − fields · inverse · (good electrodes), kept as its thin factors.
        self._uncorrected = self.recorded[self.good]
        self._fields = np.empty((len(self.channels), 0))
        self._inverse = np.empty((0, len(self._uncorrected)))
        self.artifacts = tuple(artifacts)
        if self.has_field or not meg_device(self.channels):
            self._remove(self.artifacts)

    @cached_property
    def conductor(self) -> Head:
        """The head of individual sources. The standard 75 stay in the sphere, `head`."""
        return self.anatomy.conductor(self) if self.anatomy else self.head

    @property
    def good_names(self) -> list[str]:
        return [name for name in self.names if name not in self.bad]

    @cached_property
    def weights(self) -> Floats:
        """From the channels to the good electrodes against their average."""
        return np.asarray(self.recorded[self.good] - self.recorded[self.good].mean(axis=0))

    @property
    def rank(self) -> int:
        return int(self.good.sum()) - 1 - self.removed

    @property
    def has_field(self) -> bool:
        return int(self.good.sum()) >= _FEWEST_FOR_SPLINES

    def require_field(self) -> None:
        self.require(_FEWEST_FOR_SPLINES)

    def lead_field(self, positions_m: ArrayLike) -> Floats:
        return self.conductor.lead_field(self.sites[self.good], positions_m)

    def component(self, name: str, values: Mapping[str, float]) -> Floats:
        """By spline where it has no value of its own."""
        if all(good in values for good in self.good_names):
            return np.array([values[good] for good in self.good_names])
        known = [each for each in values if each in self.names or standard_name(each) == each]
        if len(known) < _FEWEST_FOR_SPLINES:
            raise BrainwardError(f"The component {name} was taken from other electrodes.")
        knots = np.array([self.site(each) for each in known])
        weights = INTERPOLATION.interpolation(knots, self.sites[self.good])
        return np.asarray(weights @ [values[each] for each in known])

    def map_weights(self, sites: Floats, csd: Spline | None) -> tuple[str, str, Floats]:
        if csd:
            return f"CSD ({csd})", VOLT_PER_M2, self.csd(sites, csd)
        weights = self.interpolated(sites) - self.potentials().mean(axis=0)
        return "Voltage, average reference", VOLT, weights

    @property
    def removed(self) -> int:
        """How many topographies the correction takes out."""
        return len(self._inverse)

    def corrected(self, weights: Floats) -> Floats:
        """Weights on the channels, with the artifact correction multiplied in."""
        return np.asarray(weights - weights @ self._fields @ self._inverse @ self._uncorrected)

    def as_measured(self, fields: Floats) -> Floats:
        """Model potentials (good electrodes, n), corrected and against their average."""
        if self.removed:
            fields = fields - self._uncorrected @ self._fields @ (self._inverse @ fields)
        return np.asarray(fields - fields.mean(axis=0))

    def _remove(self, artifacts: Iterable[Artifact]) -> None:
        labels = [channel.label for channel in self.channels]
        used = [labels[index] for index in np.flatnonzero(self._uncorrected.any(axis=0))]
        for artifact in artifacts:
            fields = artifact.on_channels(labels)
            try:
                self.require(_FEWEST_FOR_SPLINES + self._fields.shape[1] + fields.shape[1])
                if unknown := [label for label in used if label not in artifact.channels]:
                    raise BrainwardError(f"it was measured without {listing(unknown)}")
                if not np.ptp(self._uncorrected @ fields, axis=0).all():
                    raise BrainwardError("the good electrodes do not see it")
            except BrainwardError as error:
                self.notices.append(f"The {artifact.name} correction is not applied: {error}.")
            else:
                self._fields = np.hstack([self._fields, fields])
                self.corrected_for.append(artifact.name)
        if self.corrected_for:
            seen = self._uncorrected @ self._fields
            self._inverse = artifact_inverse(seen, self.sites[self.good], self.head)
            self.recorded = self.corrected(self.recorded)
            self.notices.append(f"Artifact correction is on: {listing(self.corrected_for)}.")

    def site(self, name: str) -> Floats:
        """Where an electrode was measured, or else where the table puts it."""
        measured = self._located.get(name)
        return np.array(measured) if measured else standard_sites([name])[0]

    def covers(self, sites: Floats) -> Flags:
        """For each site, whether a good electrode lies on or beside it."""
        angles = angles_between_deg(sites, self.sites[self.good])
        return np.asarray(angles.min(axis=1, initial=180) <= _NEAR_DEG)

    def potentials(self) -> Floats:
        """Each electrode against the recording's reference, with the bad ones interpolated."""
        result = self.recorded.copy()
        if not self.good.all():
            result[~self.good] = self.interpolated(self.sites[~self.good])
        return result

    def interpolated(self, sites: Floats) -> Floats:
        """The potential at any sites, by spline from the good electrodes."""
        weights = INTERPOLATION.interpolation(self.knots(), sites)
        return np.asarray(weights @ self.recorded[self.good])

    def interpolation_of(self, names: Iterable[str]) -> str:
        """What a trace says of its electrodes that are not taken as recorded."""
        return "; ".join(
            f"{name} is {'marked bad and interpolated' if name in self.bad else 'interpolated'}"
            for name in names
        )

    def csd(self, sites: Floats, spline: Spline) -> Floats:
        """The current source density at any sites, from the good electrodes."""
        return np.asarray(spline.csd(self.knots(), sites) @ self.recorded[self.good])

    def require(self, fewest: int) -> None:
        """Refuse to treat the scalp as a whole if too little of it is known."""
        apart = [name for island in self.apart for name in island]
        if len(apart) > _LARGEST_SHARE_APART * (len(apart) + len(self.names)):
            raise BrainwardError(f"{listing(apart)} share no reference with the other electrodes")
        good = self.good_names
        if len(good) < fewest:
            has = f"only {counted(len(good), 'good one')}: {listing(good)}" if good else "none"
            needed = counted(fewest, "scalp electrode")
            raise BrainwardError(f"it needs {needed} or more, and the recording has {has}")

    def knots(self) -> Floats:
        """The sites of the good electrodes, if they are enough for a spline."""
        self.require_field()
        return self.sites[self.good]


def bad_names(recording: Recording, names: Iterable[str]) -> frozenset[str]:
    """Electrodes or channel labels in any spelling, as the names that a review keeps."""
    channels = recording.channels
    known = {name: name for island in islands(channels) for name in island}
    known |= {channel.label: channel.electrode or channel.label for channel in channels}
    found = set()
    for name in [names] if isinstance(names, str) else names:
        match = known.get(name) or known.get(standard_name(name) or "")
        if match is None:
            raise BrainwardError(f"Cannot mark {name!r} bad: the recording has no such channel.")
        found.add(match)
    return frozenset(found)
