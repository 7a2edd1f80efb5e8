"""The MEG sensors of one recording, as the sensor array that fits and maps work with."""

from collections.abc import Iterable, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from ..errors import BrainwardError
from ..head.electrodes import angles_between_deg
from ..head.leadfield import BRAIN_RADIUS_M, HEAD_RADIUS_M
from ..head.splines import Spline
from ..montage.correction import Artifact
from ..montage.scalp import Scalp
from ..montage.source_space import inverse_beside
from ..recording.channels import meg_device
from ..recording.recording import Recording
from ..text import counted, listing
from ..units import TESLA
from .leadfield import magnetic_lead_field
from .source_space import REGULARISATION, sources_29

# The usual noise of each kind, 20 fT and 5 fT/cm as in MNE, counts as much as 1 µV of EEG.
_GAINS = {"mag": 1e-6 / 20e-15, "grad": 1e-6 / 5e-13}
_FEWEST_SENSORS = 20
_NOISY = 4.0
_MAP_SOURCES, _MAP_DEPTH, _MAP_RIDGE = 300, 0.75, 1e-3


class Helmet:
    """The `SensorArray` of magnetometers and gradiometers, in a sphere fitted to the head.

    What it measures is scaled by `gains`, so that both kinds count alike. The file's projectors
    and the `artifacts` are taken out of data and models alike. Bad sensors are left out.
    """

    is_meg = True

    def __init__(
        self, recording: Recording, bad: Iterable[str] = (), artifacts: Iterable[Artifact] = ()
    ) -> None:
        if (device := meg_device(recording.channels)) is None:
            raise BrainwardError("the recording has no MEG sensors")
        self.recording, self.device, self.bad = recording, device, frozenset(bad)
        places = np.flatnonzero([channel.meg is not None for channel in recording.channels])
        own = [recording.channels[place] for place in places]
        self.names = tuple(channel.label for channel in own)
        self.sites = np.array([channel.site for channel in own])
        self.good: Flags = np.array([name not in self.bad for name in self.names])
        self.channels = [channel for channel in own if channel.label not in self.bad]
        """The good ones."""
        self.gains = np.array([_GAINS[channel.kind] for channel in self.channels])
        self._places = places[self.good]
        self._stated = [channel.stated.label for channel in self.channels if channel.stated]
        self._in_device = [device.labels.index(label) for label in self._stated]
        self.notices: list[str] = []
        self.corrected_for: list[str] = []
        self._projected = _basis(device.projectors(self._stated))
        if count := self._projected.shape[1]:
            self.notices.append(f"The MEG is shown less the file's {counted(count, 'projector')}.")
        self._artifacts = self._usable(artifacts)

    @property
    def good_names(self) -> list[str]:
        return [channel.label for channel in self.channels]

    @cached_property
    def weights(self) -> Floats:
        weights = np.zeros((len(self.channels), len(self.recording.channels)))
        weights[:, self._places] = self._measuring
        return weights

    @property
    def rank(self) -> int:
        return len(self.channels) - len(self._projected.T) - len(self._artifacts.T)

    @property
    def scale(self) -> float:
        """How much larger the head is than the standard sphere, in which sources are placed."""
        return self.device.sphere_m[1] / HEAD_RADIUS_M

    def require_field(self) -> None:
        if len(self.channels) < _FEWEST_SENSORS:
            raise BrainwardError(
                f"it needs {_FEWEST_SENSORS} good MEG sensors or more, and the recording has "
                f"{len(self.channels)}"
            )
        if np.linalg.norm(self._coils[0], axis=2).min() < BRAIN_RADIUS_M * self.scale:
            raise BrainwardError("by the file's positions, MEG sensors lie inside the head")

    def lead_field(self, positions_m: ArrayLike) -> Floats:
        points_m, normals, mixing = self._coils
        positions_m = np.asarray(positions_m, dtype=float).reshape(-1, 3) * self.scale
        field = magnetic_lead_field(points_m, normals, positions_m)
        return field if mixing is None else np.tensordot(mixing, field, 1)

    def as_measured(self, fields: Floats) -> Floats:
        return self._measuring @ fields

    def component(self, name: str, values: Mapping[str, float]) -> Floats:
        raise BrainwardError(f"{name} is a spatial component, which only a model of the EEG takes.")

    def map_weights(self, sites: Floats, csd: Spline | None) -> tuple[str, str, Floats]:
        """The flux out of the head at the helmet, from a minimum norm of dipoles under it."""
        self.require_field()
        shell_m = _evenly_spread(_MAP_SOURCES) * _MAP_DEPTH * HEAD_RADIUS_M
        seen = self.as_measured(self.lead_field(shell_m).reshape(len(self.channels), -1))
        kernel = seen @ seen.T
        kernel += _MAP_RIDGE * np.trace(kernel) / len(kernel) * np.eye(len(kernel))
        nearness = np.exp(-((angles_between_deg(sites, self.sites) / 15) ** 2) / 2) + 1e-30
        distances_m = np.linalg.norm(self.device.from_centre_m, axis=1)
        points_m = sites * (nearness @ distances_m / nearness.sum(axis=1))[:, None]
        flux = magnetic_lead_field(points_m[:, None], sites[:, None], shell_m * self.scale)
        moments = seen.T @ np.linalg.solve(kernel, self.weights)
        return "Flux out of the head", TESLA, flux.reshape(len(sites), -1) @ moments

    def doubts(self, samples: Floats) -> list[str]:
        """Reasons not to trust a fit to these samples of all channels."""
        steps = np.abs(np.diff(np.nan_to_num(samples[self._places]))).sum(axis=1)
        kinds = np.array([channel.kind for channel in self.channels])
        usual = np.array([np.median(steps[kinds == kind]) for kind in kinds])
        # A strong focus is large in its neighbours too, and a faulty sensor is alone.
        near = np.argsort(angles_between_deg(self.sites[self.good], self.sites[self.good]), axis=1)
        alike = [row[(kinds[row] == kinds[n]) & (row != n)][:6] for n, row in enumerate(near)]
        beside = np.array([steps[others].max(initial=0) for others in alike])
        noisy = np.compress(steps > _NOISY * np.maximum(usual, beside), self.good_names).tolist()
        text = (
            f"Far noisier than its neighbours, and pulling the fit: {listing(noisy)}. Mark it bad."
        )
        return self.device.doubts + [text] * bool(noisy)

    def standard_fields(self) -> Floats:
        """The 58 dipoles of source space 29 as the good sensors measure them."""
        return self.as_measured(self._standard)

    @cached_property
    def _standard(self) -> Floats:
        self.require_field()
        positions_m, directions = sources_29()
        fields = np.einsum("srx,rdx->srd", self.lead_field(positions_m), directions)
        return np.asarray(fields.reshape(len(fields), -1))

    @cached_property
    def _coils(self) -> tuple[Floats, Floats, Floats | None]:
        """Only those that the good sensors need, and their mixing if there is compensation."""
        coils = self.device.coils
        mixing = coils.to_sensors[self._in_device]
        used = mixing.any(axis=0)
        plain = np.array_equal(mixing[:, used], np.eye(len(mixing)))
        points_m = coils.points_m[used] - self.device.sphere_m[0]
        return points_m, coils.normals[used], None if plain else mixing[:, used]

    @cached_property
    def _measuring(self) -> Floats:
        """The projectors, the gains, and then the surrogate correction, as for the EEG."""
        projected = np.eye(len(self.gains)) - self._projected @ self._projected.T
        measuring = np.asarray(self.gains[:, None] * projected)
        if not (count := self._artifacts.shape[1]):
            return measuring
        seen = measuring @ self._artifacts
        inverse = inverse_beside(seen, measuring @ self._standard, REGULARISATION)[:count]
        return np.asarray(measuring - seen @ inverse @ measuring)

    def _usable(self, artifacts: Iterable[Artifact]) -> Floats:
        fields, good = np.empty((len(self.channels), 0)), self.good_names
        for artifact in artifacts:
            own = artifact.on_channels(good)
            try:
                if unknown := [label for label in good if label not in artifact.channels]:
                    raise BrainwardError(f"it was measured without {listing(unknown, most=4)}")
                if not own.any(axis=0).all():
                    raise BrainwardError("the good sensors do not see it")
                self.require_field()
            except BrainwardError as error:
                self.notices.append(
                    f"The {artifact.name} correction is not applied to the MEG: {error}."
                )
            else:
                fields = np.hstack([fields, own])
                self.corrected_for.append(artifact.name)
        if self.corrected_for:
            self.notices.append(f"Artifact correction is on: {listing(self.corrected_for)}.")
        return fields


def helmet_beside(scalp: Scalp) -> Helmet:
    """The MEG of the same recording, with the same bad channels and artifacts."""
    return Helmet(scalp.recording, scalp.bad, scalp.artifacts)


def has_meg(recording: Recording) -> bool:
    return meg_device(recording.channels) is not None


def only_meg(scalp: Scalp) -> bool:
    """Whether the MEG must stand in for electrodes that are too few to show a field."""
    return has_meg(scalp.recording) and not scalp.has_field


def _basis(patterns: Floats) -> Floats:
    """Orthonormal columns. As in MNE, a pattern that others nearly repeat adds none."""
    sizes = np.linalg.norm(patterns, axis=0)
    if not sizes.any():
        return patterns[:, :0]
    basis, values, _ = np.linalg.svd(patterns[:, sizes > 0] / sizes[sizes > 0], full_matrices=False)
    return np.asarray(basis[:, values > 0.01 * values[0]])


def _evenly_spread(count: int) -> Floats:
    """Unit vectors on a Fibonacci spiral."""
    heights, turns = 1 - (2 * np.arange(count) + 1) / count, np.arange(count) * np.pi * (3 - 5**0.5)
    rings = np.sqrt(1 - heights**2)
    return np.column_stack([rings * np.cos(turns), rings * np.sin(turns), heights])
