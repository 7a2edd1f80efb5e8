"""The head from above: electrodes to click, sources to drag, and a trace's weights."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ....core.head.electrodes import EARS, STANDARD_25, VIRTUAL_81, standard_sites
from ....core.head.source import as_vector
from ....core.montage.lines import site_over, unflattened
from ....core.montage.terms import on_electrodes, per_microvolt
from ....core.recording.sites import flattened
from ....core.recording.traces import Site
from ....core.review.display_order import old_names
from ....core.units import shown_unit
from ...framework.theme import current_theme, drawing_font
from ...framework.widgets import plain_tip
from ...plotting.head_outline import draw_head_outline
from ...plotting.text import CENTRE
from ...state.settings import Settings
from .draft import Draft
from .glyphs import OUTLINE, Spot, distance, draw_link, draw_source, draw_spot

# In units of the way from the vertex to the equator.
_EAR_OUT, _REACH = 1.7, 1.87
# Below the equator the drawing is stretched, so that F9 clears F7.
_STRETCH = 1.3
_CAPTION_PX = 20
_MOST_NAMED, _MOST_NUMBERED = 100, 40


class Head(QWidget):
    electrode_clicked = Signal(str)
    site_clicked = Signal(object)
    source_dragged = Signal(object)
    """The site that the selected source is now under."""

    def __init__(self, draft: Draft, settings: Settings) -> None:
        super().__init__()
        self._draft, self._settings = draft, settings
        self.spots: dict[str, Spot] = {}
        self.ringed: tuple[str, ...] = ()
        """The electrodes of a click that has been begun, or of the reference."""
        self.placing = False
        """Whether a click anywhere places a source."""
        self._all_sites = False
        self._pressed: QPointF | None = None
        self.setMinimumSize(280, 240)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("The head from above")
        draft.changed.connect(self._find_spots)
        draft.selection_changed.connect(self.update)

    def show_all_sites(self, shown: bool) -> None:
        self._all_sites = shown
        self._find_spots()

    def point(self, name: str) -> QPointF:
        right, front = _drawn(self.spots[name].site)
        if name in EARS:
            # Drawn outside the head, or they would cover T9 and T10.
            right, front = math.copysign(_EAR_OUT, right), 0 if name[0] == "A" else -0.36
        return self._at(right, front)

    def source_points(self) -> dict[int, QPointF]:
        """Where the source of each line that has one is drawn."""
        return {
            place: self._at(*_drawn(site_over(line.sources[0].position_m)))
            for place, line in enumerate(self._draft.lines)
            if line.sources and not line.sources[0].topography
        }

    def weights(self) -> tuple[dict[str, float], str]:
        """The selected trace's weight on each electrode, and a caption."""
        draft = self._draft
        finding = draft.findings[draft.selection[0]] if len(draft.selection) == 1 else None
        if not finding or not finding.weights:
            return {}, ""
        trace = min(draft.trace, len(finding.weights) - 1)
        row = finding.rows[trace]
        found = on_electrodes(
            finding.weights[trace] * per_microvolt(row.unit), draft.session.scalp()
        )
        unit = shown_unit(row.unit)[0]
        caption = f"Weights of {self._named(row.label)}" + f", in {unit} per µV" * (unit != "µV")
        return found, caption if found else ""

    def _named(self, text: str) -> str:
        return old_names(text) if self._settings.values.old_names else text

    def _find_spots(self) -> None:
        draft, scalp = self._draft, self._draft.session.scalp()
        recorded = [*scalp.names, *(name for island in scalp.apart for name in island)]
        recorded += [c.reference for c in scalp.channels if c.electrode and c.reference in EARS]
        offered = [*(VIRTUAL_81 if self._all_sites else STANDARD_25), "A1", "A2"]
        offered += sorted(draft.montage.virtual)
        dense = len(recorded) > _MOST_NAMED
        self.spots = {
            name: Spot(name, as_vector(scalp.site(name)), True, dense and name not in offered)
            for name in recorded
        }
        for name, site in zip(offered, standard_sites(offered), strict=True):
            self.spots.setdefault(name, Spot(name, as_vector(site), False, False))
        self.update()

    @property
    def _scale_px(self) -> float:
        return min(self.width() / (2 * _REACH), (self.height() - _CAPTION_PX) / 3.35)

    def _at(self, right: float, front: float) -> QPointF:
        centre = QPointF(self.width() / 2, (self.height() - _CAPTION_PX) / 2)
        return centre + QPointF(right, 0.07 - front) * self._scale_px

    def _site_at(self, point: QPointF) -> Site:
        away = (point - self._at(0, 0)) / self._scale_px
        drawn = max(math.hypot(away.x(), away.y()), 1e-9)
        inward = 1 if drawn < 1 else (1 + (min(drawn, OUTLINE) - 1) / _STRETCH) / drawn
        return unflattened(away.x() * inward, -away.y() * inward)

    def _radii_px(self) -> tuple[float, float]:
        """Of a named electrode, and of a dot."""
        crowded = sum(not spot.small for spot in self.spots.values()) > _MOST_NUMBERED
        return self._scale_px * (0.105 if crowded else 0.145), self._scale_px * 0.04

    def _spot_at(self, point: QPointF) -> Spot | None:
        radii = self._radii_px()
        away = {
            spot: distance(self.point(name), point) / (radii[spot.small] + 3)
            for name, spot in self.spots.items()
        }
        near = [spot for spot in away if away[spot] <= 1]
        return min(near, key=lambda spot: (spot.small, away[spot]), default=None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if event.button() != Qt.MouseButton.LeftButton:
            return
        spot = self._spot_at(point)
        held = [p for p, at in self.source_points().items() if distance(at, point) < 9]
        if held and (self.placing or not spot):
            self._draft.select(held[-1:])
            self._pressed = point
        elif self.placing:
            if distance(point, self._at(0, 0)) < OUTLINE * self._scale_px:
                self.site_clicked.emit(self._site_at(point))
        elif spot:
            self.electrode_clicked.emit(spot.name)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        # Quick clicks on two electrodes never arrive as a double click, so this is one repeated.
        if not self.placing:
            self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None:
            if distance(self._pressed, event.position()) > 2:
                self._pressed = QPointF(-1e6, 0)
                self.source_dragged.emit(self._site_at(event.position()))
            return
        spot, tip = self._spot_at(event.position()), ""
        if spot:
            tip = self._named(spot.name) + "\nNot recorded: it is interpolated" * (
                not spot.recorded
            )
            if weight := self.weights()[0].get(spot.name):
                tip += f"\nWeight {weight:+.4g}"
        self.setToolTip(plain_tip(tip))
        shapes = Qt.CursorShape
        pointing = shapes.PointingHandCursor if spot else shapes.ArrowCursor
        self.setCursor(shapes.CrossCursor if self.placing else pointing)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._pressed = None
        self._draft.end_gesture()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, (weights, caption) = current_theme(), self.weights()
        draft, chosen = self._draft, self._draft.selection
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.paper))
            centre = self._at(0, 0)
            draw_head_outline(painter, theme, centre, self._at(OUTLINE, 0).x() - centre.x())
            largest, radii = max(map(abs, weights.values()), default=1), self._radii_px()
            for place, line in enumerate(draft.lines):
                names, usable = line.electrodes or (), not draft.findings[place].note
                if usable and line.kind == "chain" and all(name in self.spots for name in names):
                    start, end = map(self.point, names)
                    draw_link(painter, theme, start, end, radii[0], selected=place in chosen)
            # On a dense cap, the dots that carry weight must not hide under the named sites.
            for spot in sorted(
                self.spots.values(),
                key=lambda s: abs(weights.get(s.name, 0)) / largest if s.small else 0.2,
            ):
                name, weight = spot.name, weights.get(spot.name, 0)
                draw_spot(
                    painter,
                    theme,
                    spot,
                    self._named(name),
                    self.point(name),
                    radii[spot.small],
                    weight,
                    weight / largest,
                    ringed=name in self.ringed,
                    bad=name in draft.session.bad,
                )
            for place, point in self.source_points().items():
                source = draft.lines[place].sources[0]
                draw_source(painter, theme, source, point, selected=place in chosen)
            painter.setFont(drawing_font(11))
            painter.setPen(QColor(theme.ink if caption else theme.faint))
            box = QRectF(4, self.height() - _CAPTION_PX, self.width() - 8, _CAPTION_PX)
            text = caption or "Dashed electrodes are not recorded, and are interpolated"
            elided = painter.fontMetrics().elidedText(
                text, Qt.TextElideMode.ElideMiddle, self.width() - 8
            )
            painter.drawText(box, CENTRE, elided)


def _drawn(site: Site) -> tuple[float, float]:
    right, front = flattened(site)
    away = math.hypot(right, front)
    outward = 1 if away < 1 else (1 + (away - 1) * _STRETCH) / away
    return right * outward, front * outward
