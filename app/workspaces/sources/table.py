"""The model's sources as a table, with a tick for on and one for held."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ....core.anatomy.places import locate_source
from ....core.errors import Failure
from ....core.head.source import Source
from ....core.sources.confidence import Confidence
from ....core.sources.result import FittedSource
from ....core.text import signed
from ...framework.theme import current_theme
from ...framework.widgets import plain_tip
from .model_state import SourceModelState
from .text import size_text, when_text

NAME, HELD, REGION, POSITION, ONSET, PEAK, SIZE = range(7)

# Units go on a second line, which leaves the region room on a laptop's screen.
_HEADINGS = ("Source", "Held", "Region", "MNI\nmm", "Onset\n{}", "Peak\n{}", "Size")
_TICKS = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}
_KINDS = {"regional": "Regional source", "dipole": "Dipole", "component": "Spatial component"}


class SourceTable(QTreeWidget):
    def __init__(self, state: SourceModelState) -> None:
        super().__init__()
        self._state, self._filling = state, False
        self.setColumnCount(len(_HEADINGS))
        self.setRootIsDecorated(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAccessibleName("Sources of the model")
        self.setMinimumHeight(78)
        self.header().setStretchLastSection(False)
        self.header().setMinimumSectionSize(24)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(REGION, QHeaderView.ResizeMode.Stretch)
        self.itemChanged.connect(self._ticked)
        self.itemPressed.connect(lambda item: state.select(item.text(NAME)))
        state.changed.connect(self._fill)

    def _fill(self) -> None:
        state, self._filling = self._state, True
        sources, fit = state.model.sources, state.reported
        fitted = {} if isinstance(fit, Failure) else {row.source.name: row for row in fit.sources}
        regions = {} if isinstance(fit, Failure) else fit.confidence
        unit = "s" if state.recording.averaged is None else "ms"
        self.setHeaderLabels([heading.format(unit) for heading in _HEADINGS])
        # Items are kept and rewritten: a tick arrives here from inside its own item's signal.
        while self.topLevelItemCount() > len(sources):
            self.takeTopLevelItem(len(sources))
        for index, source in enumerate(sources):
            item = self.topLevelItem(index) or QTreeWidgetItem(self)
            self._write(item, source, fitted.get(source.name), regions.get(source.name))
            if source == state.selected:
                self.setCurrentItem(item)
        self._filling = False

    def _write(
        self,
        item: QTreeWidgetItem,
        source: Source,
        fitted: FittedSource | None,
        region: Confidence | None,
    ) -> None:
        recording, theme = self._state.recording, current_theme()
        place = locate_source(source.position_m)
        reach = f"\n±{region.radius_m * 1e3:.0f}" if region else ""
        # A second line keeps a neighbour's name in view on a laptop's screen.
        name = place.name.replace(" or ", "\nor ").replace(" from ", " from\n")
        texts = [source.name, "", name, place.coordinates + reach, "", "", ""]
        if fitted:
            texts[ONSET:] = [
                "" if fitted.onset_s is None else when_text(recording, fitted.onset_s, unit=False),
                when_text(recording, fitted.peak_s, unit=False),
                size_text(fitted),
            ]
        in_sphere = ", ".join(signed(metres * 1e3) for metres in source.position_m)
        tip = (
            f"{_KINDS[source.kind]}{', one of a pair' if source.pair else ''} at {place}. "
            f"In the sphere: {in_sphere} mm. {region.meaning if region else ''}"
        )
        for column, text in enumerate(texts):
            item.setText(column, text)
            item.setToolTip(column, plain_tip(tip))
            if column >= POSITION:
                item.setTextAlignment(
                    column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                )
        item.setForeground(NAME, QColor(theme.of_side(source.side) if source.on else theme.faint))
        item.setCheckState(NAME, _TICKS[source.on])
        item.setCheckState(HELD, _TICKS[source.held])

    def _ticked(self, item: QTreeWidgetItem, column: int) -> None:
        if self._filling:
            return
        state, name = self._state, item.text(NAME)
        ticked = item.checkState(column) == Qt.CheckState.Checked
        if column == NAME:
            label = f"Switch {name} {'on' if ticked else 'off'}"
            state.edit(label, model=state.model.switched(name, ticked))
        else:
            label = f"{'Hold' if ticked else 'Free'} {name}"
            state.edit(label, model=state.model.holding(name, held=ticked))
