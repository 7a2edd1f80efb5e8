"""A finding on the head.

Between electrodes, amplitude, phase and coherence are those of the interpolated *complex* spectra:
a map is one more operator, and acts before magnitudes are taken. Chains and sources have no common
sign to interpolate, and r² is a statistic of each trace, so there the values themselves are spread.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Floats, Ints, unit_vectors
from ..head.electrodes import angles_between_deg, standard_name, standard_sites
from ..head.mesh import head_mesh
from ..head.splines import Spline
from ..maps.field import FieldMap, inside_rim_deg
from ..recording.traces import Row, Site
from ..units import shown_unit
from .measures import SpectralMeasure
from .regions import traces_by_vertex
from .spectra import Complexes, ratio

# So supple that the map passes through every trace's value, even those of a supple CSD.
_SPLINE = Spline(m=2, smoothing=1e-7)
_FEWEST_TRACES = 8
_CLOSEST_DEG = 2.0
_FADE_DEG = 4.0


@dataclass(frozen=True, eq=False)
class SpectralMap:
    field: FieldMap
    """The traces' places. Its coverage is nil where they are too few or too close to spread."""
    traces: tuple[int, ...]
    """The finding's trace at each place."""
    values: Floats
    """At each vertex; degrees for a phase."""
    weights: Floats
    """At each vertex, the amplitude that a phase rests on, as a share of the largest."""
    regions: Ints | None
    """For the regions of an atlas, which are drawn on the cortex: the trace at each vertex."""

    @property
    def empty(self) -> bool:
        return not self.traces and self.regions is None

    @property
    def spread(self) -> bool:
        return bool(self.field.mapped.any())


def spectral_map(finding: SpectralMeasure, located: dict[str, Site]) -> SpectralMap:
    """`located` has the recording's electrodes, for traces that lie between two of them."""
    references = {finding.rows[index].electrodes[1:] for index in finding.main}
    # The two ears are references still; the many second electrodes of chains are not.
    chained = len(references) > 2
    sites = {index: _site(finding.rows[index], located, chained) for index in finding.main}
    placed = {i: site for i, site in sites.items() if site and np.isfinite(finding.values[i])}
    traces, rows = list(placed), [finding.rows[index] for index in placed]
    field = _field(
        tuple(placed.values()), tuple(row.label for row in rows), all(r.electrodes for r in rows)
    )
    values, weights = np.zeros((2, len(field.coverage)))
    if field.mapped.any():
        whole = all(row.kind != "source" for row in rows) and len(references) == 1
        spread = _from_spectra if whole and finding.measure.name != "r2" else _from_values
        values[field.mapped], sizes = spread(finding, traces, field.matrix)
        largest = sizes[field.coverage[field.mapped] > 0.99].max(initial=0)
        weights[field.mapped] = (sizes / (largest or 1)).clip(0, 1)
    return SpectralMap(
        field, tuple(traces), np.nan_to_num(values), weights, traces_by_vertex(finding)
    )


def _site(row: Row, located: dict[str, Site], chained: bool) -> Site | None:
    if row.site or not row.electrodes:
        return row.site
    if not all(name in located or standard_name(name) for name in row.electrodes):
        return None
    ends = np.array([located.get(name) or standard_sites([name])[0] for name in row.electrodes])
    # A link of a chain lies between its ends; a trace against a reference, at its electrode.
    x, y, z = unit_vectors(ends.sum(axis=0) if chained else ends[0]).tolist()
    return x, y, z


@lru_cache(maxsize=8)
def _field(places: tuple[Site, ...], labels: tuple[str, ...], on_scalp: bool) -> FieldMap:
    mesh, sites = head_mesh(), unit_vectors(np.reshape(places, (-1, 3)))
    apart_deg = angles_between_deg(sites, sites) + 180 * np.eye(len(sites))
    inside_deg, matrix = np.full(len(mesh.sites), -np.inf), np.empty((0, len(sites)))
    if on_scalp and len(sites) >= _FEWEST_TRACES and apart_deg.min() > _CLOSEST_DEG:
        inside_deg = inside_rim_deg(mesh.sites, sites)
    if (mapped := inside_deg > -2 * _FADE_DEG).any():
        matrix = _SPLINE.interpolation(sites, mesh.sites[mapped])
    coverage, good = (inside_deg / _FADE_DEG).clip(0, 1), np.ones(len(sites), dtype=bool)
    return FieldMap("", "", matrix, mapped, coverage, labels, good, *mesh.place(sites))


def _from_values(
    finding: SpectralMeasure, traces: list[int], matrix: Floats
) -> tuple[Floats, Floats]:
    values = finding.values[traces]
    if finding.measure.scale == "cyclic":
        arrows = matrix @ (finding.sizes[traces] * np.exp(1j * np.radians(values)))
        return np.angle(arrows, deg=True), np.abs(arrows)
    # A spline overshoots, and must not invent a larger value than any trace has.
    spread = (matrix @ values).clip(values.min(), values.max())
    return spread, np.abs(spread)


def _from_spectra(
    finding: SpectralMeasure, traces: list[int], matrix: Floats
) -> tuple[Floats, Floats]:
    spectra, name = finding.spectra, finding.measure.name
    in_band = spectra.coefficients[..., spectra.bins(finding.band_hz)]
    chosen: Complexes = in_band[traces].reshape(len(traces), -1).astype(complex)
    if name == "onset-phase":
        arrows = matrix @ chosen.mean(axis=1)
        return np.angle(arrows, deg=True), np.abs(arrows)
    # The cross-spectra of the traces give each vertex's power without its own spectra.
    power = ((matrix @ (chosen @ chosen.conj().T).real) * matrix).sum(axis=1).clip(0)
    if name == "amplitude":
        sizes = np.sqrt(power / len(spectra.starts_s) / spectra.overcount(finding.band_hz))
        return sizes * shown_unit(finding.rows[traces[0]].unit)[1], sizes
    seed = in_band[spectra.index(finding.seed)].ravel().astype(complex)
    cross = matrix @ (chosen @ seed.conj())
    coherency = ratio(cross, np.sqrt(power * np.vdot(seed, seed).real))
    parts = {"coherence": np.abs(coherency), "imaginary": coherency.imag}
    return parts.get(name, np.angle(cross, deg=True)), np.abs(cross)
