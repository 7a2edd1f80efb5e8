"""Upright slices through a volume of any axis order, with an image and confidence regions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..cortex.pictures import HEAT, Picture, faintest_of
from ..head.source import Vector
from ..text import signed
from .placement import PlacedImage, Spot
from .volume import Volume

SOURCE_RGB = (41, 224, 255)
IN_SLICE_MM = 10
"""A source this near to a slice is drawn as lying in it."""

_FADE = 0.15
_TOWARD = ("LR", "PA", "IS")


@dataclass(frozen=True, eq=False)
class Cut:
    """A square across one `axis` of scanner RAS. `across` points to the picture's right."""

    volume: Volume
    through_mm: Vector
    axis: int
    across: Floats
    upward: Floats

    @property
    def side_mm(self) -> float:
        return float(np.ptp(self.volume.box_mm, axis=0).max())

    @property
    def letters(self) -> tuple[str, str]:
        """What lies at the left and the right edge. They follow the picture, so they cannot err."""
        axis = int(np.abs(self.across).argmax())
        low, high = _TOWARD[axis][0], _TOWARD[axis][1]
        return (low, high) if self.across[axis] > 0 else (high, low)

    @property
    def level(self) -> str:
        return f"{'xyz'[self.axis]} = {signed(self.through_mm[self.axis])} mm"

    def project(self, point_mm: ArrayLike) -> tuple[float, float, float]:
        """Right and down as shares of the side, and the millimetres off the slice."""
        point = np.asarray(point_mm, dtype=float)
        share = (point - self.volume.box_mm.mean(axis=0)) / self.side_mm
        off_mm = abs(point[self.axis] - self.through_mm[self.axis])
        return float(0.5 + share @ self.across), float(0.5 - share @ self.upward), float(off_mm)

    def scanner_mm(self, right: ArrayLike, down: ArrayLike) -> Floats:
        shares = np.multiply.outer(np.subtract(right, 0.5), self.across)
        shares = shares - np.multiply.outer(np.subtract(down, 0.5), self.upward)
        points_mm = self.volume.box_mm.mean(axis=0) + shares * self.side_mm
        points_mm[..., self.axis] = self.through_mm[self.axis]
        return np.asarray(points_mm)

    def picture(
        self, side_px: int, image: PlacedImage | None = None, sources: Sequence[Spot] = ()
    ) -> Picture:
        """RGB. Each confidence region is outlined where the slice cuts it."""
        from scipy.ndimage import binary_erosion, map_coordinates

        steps = (np.arange(side_px) + 0.5) / side_px
        points_mm = self.scanner_mm(*np.meshgrid(steps, steps))
        voxels = np.moveaxis(self.volume.voxels(points_mm), -1, 0)
        colours = map_coordinates(self.volume.greys, voxels, order=1)[..., None] * np.ones(3)
        if image:
            faintest = faintest_of(image.source.method)
            above = (image.at(points_mm) / image.densities.max() - faintest).clip(0)
            heat = HEAT[(above / (1 - faintest) * 255).astype(np.intp)]
            colours += (heat - colours) * 0.7 * (above / _FADE).clip(0, 1)[..., None]
        for source in sources:
            if source.ellipsoid is not None:
                inside = source.reach(points_mm) <= 1
                within = binary_erosion(inside, iterations=1 + side_px // 450, border_value=1)
                colours[inside & ~within] = SOURCE_RGB
        return np.asarray(colours, dtype=np.uint8)


def cuts_through(volume: Volume, point_mm: Vector, *, radiological: bool = False) -> list[Cut]:
    """Sagittal, coronal and axial. The left is on the left, and for radiologists on the right."""
    right, front, up = np.eye(3)
    across = -right if radiological else right
    views = ((-front, up), (across, up), (across, front))
    return [Cut(volume, point_mm, axis, *view) for axis, view in enumerate(views)]
