"""The settings of the selected lines."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QColorDialog,
    QFormLayout,
    QHBoxLayout,
    QWidget,
)

from ....core.errors import BrainwardError
from ....core.head.source import as_vector
from ....core.montage.groups import COLOURS, Group
from ....core.montage.lines import SPACER, as_sum, can_split, moved_to, split, sum_line
from ....core.montage.native import checked_style, require_distinct_sources
from ....core.montage.validation import sentence
from ....core.recording.traces import PLAIN
from ....core.text import listing, one_line
from ...framework.widgets import Choice, button
from .draft import Draft
from .fields import Number, Remark, Text, stretch
from .trace_list import name_of

_OTHER = "other"
_GAINS = (0.1, 0.2, 0.33, 0.5, 0.7, 1, 1.5, 2, 3, 5, 10)
_FILTERS = {
    "low_hz": ("LFF", (0.1, 0.3, 0.5, 1, 1.6, 2, 3, 5, 10, 20)),
    "high_hz": ("HFF", (5, 10, 15, 20, 30, 35, 40, 50, 70, 100)),
    "notch_hz": ("Notch", (50, 60)),
}
_AXES = ("to the right", "to the front", "upward")


class Inspector(QWidget):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._typed_for: tuple[int, ...] = ()
        self._texts: tuple[str, str] | None = None
        self.label, self.sum, self.remark = Text(), Text(), Remark()
        self.choices = {
            key: Choice(tip, partial(self._set_style, key))
            for key, tip in (
                ("colour", "Colour"),
                ("gain", "Height, as a multiple of the page's"),
                *(
                    (key, f"{name}: the page's, or the trace's own")
                    for key, (name, _) in _FILTERS.items()
                ),
            )
        }
        self.position = [
            Number(f"Millimetres {way} of the centre", (-71, 71), 1, self._set_position)
            for way in ("right", "ahead", "above")
        ]
        self.direction = [
            Number(f"Pointing {way}", (-1, 1), 0.1, self._set_direction) for way in _AXES
        ]
        self.regularisation = Number(
            "Regularisation: more gives less noise and more cross-talk",
            (0, 100),
            0.2,
            self._regularise,
        )
        self.regularisation.setSuffix(" %")
        self.first_only = QCheckBox("First dipole only")
        self.first_only.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.trace = Choice(
            "The trace whose weights the head shows", lambda n: draft.select(draft.selection, n)
        )
        self.remedy = button("", self._mend)

        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(4)
        self._form.addRow("Label", self.label)
        self._form.addRow("Sum", self.sum)
        self._form.addRow("Weights", self.trace)
        self._position = self._add_row("x y z, mm", *self.position)
        self._direction = self._add_row("Direction", *self.direction)
        self._inverse = self._add_row("Regularise", self.regularisation, self.first_only)
        self._add_row("Look", self.choices["colour"], self.choices["gain"])
        filters = self._add_row("Filters", *(self.choices[key] for key in _FILTERS))
        for place, share in enumerate((9, 9, 11)):
            filters.setStretch(place, share)
        self._form.addRow(self.remark)
        self._form.addRow(self.remedy)
        for choice in (*self.choices.values(), self.trace):
            stretch(choice)
            choice.view().setMinimumWidth(130)

        for field in (self.label, self.sum):
            field.editingFinished.connect(self.take_typed)
        self.first_only.clicked.connect(
            lambda on: self._change("First dipole only", lambda line: replace(line, first_only=on))
        )
        draft.selection_changed.connect(self._refresh)
        self._refresh()

    def take_typed(self) -> bool:
        """Take what has been typed and not yet entered. False if it has a mistake."""
        if self._typed_for != self._draft.selection:
            return True
        label, text = one_line(self.label.text()), self.sum.text()
        labelled, summed = self.label.isModified(), self.sum.isModified()

        def changed(line: Group) -> Group:
            if summed and text != as_sum(line):
                line = replace(sum_line(text), label=line.label, style=line.style, unit=line.unit)
            if labelled and line.sources:
                line = replace(line, sources=(replace(line.sources[0], name=label),))
                others = [g for p, g in enumerate(self._draft.lines) if p not in self._typed_for]
                require_distinct_sources([*others, line])
            elif labelled:
                line = replace(line, label=label)
            return line

        if (labelled or summed) and not self._change("Label" if labelled else "Sum", changed):
            return False
        for field in (self.label, self.sum):
            field.setModified(False)
        return True

    def _add_row(self, name: str, *widgets: QWidget) -> QHBoxLayout:
        row = QHBoxLayout()
        row.setSpacing(3)
        for widget in widgets:
            row.addWidget(widget, 1)
        self._form.addRow(name, row)
        return row

    def _change(self, label: str, changed: Callable[[Group], Any], gesture: object = None) -> bool:
        try:
            self._draft.change(label, changed, gesture)
        except BrainwardError as error:
            self._show_values()
            self.remark.tell(sentence(error), mistake=True)
            self.remark.show()
            return False
        self._refresh()
        return True

    def _set_style(self, key: str, value: object) -> None:
        if value == _OTHER:
            if not (colour := QColorDialog.getColor(parent=self)).isValid():
                self._refresh()
                return
            value = colour.name()
        if self.take_typed():
            self._change(
                "Change the look",
                lambda line: replace(line, style=checked_style(asdict(line.style) | {key: value})),
            )

    def _set_position(self) -> None:
        position_m = as_vector([field.value() / 1e3 for field in self.position])
        self._change("Move the source", lambda line: moved_to(line, position_m), "move")

    def _set_direction(self) -> None:
        directions = (as_vector([field.value() for field in self.direction]),)

        def turned(line: Group) -> Group:
            return replace(line, sources=(replace(line.sources[0], directions=directions),))

        self._change("Turn the dipole", turned, "turn")

    def _regularise(self) -> None:
        value = round(self.regularisation.value() / 100, 6)
        self._change("Regularise", lambda line: replace(line, regularisation=value), "Regularise")

    def _interpolable(self) -> list[str]:
        findings = [self._draft.findings[place] for place in self._draft.selection]
        return list(dict.fromkeys(name for finding in findings for name in finding.interpolable))

    def _mend(self) -> None:
        if names := self._interpolable():
            self._draft.interpolate(names)
        else:
            self._change("Split", lambda line: split(line, self._draft.session.scalp()))

    def _refresh(self) -> None:
        draft = self._draft
        lines = [line for line in draft.selected if line != SPACER]
        findings = [draft.findings[place] for place in draft.selection]
        one = lines[0] if len(draft.selection) == len(lines) == 1 else None
        source = one.sources[0] if one and one.sources else None
        self._show_texts(
            source.name if source else one.label if one else "", as_sum(one) if one else ""
        )
        self.label.setEnabled(bool(one and (one.is_single or source)))
        self.label.setPlaceholderText(name_of(one, findings[0]) if one else "")
        sources = bool(lines) and all(line.sources for line in lines)
        rows = findings[0].rows if one and findings[0].weights else ()
        self.trace.offer(
            [(r.label, n) for n, r in enumerate(rows)], min(draft.trace, len(rows) - 1)
        )
        self._form.setRowVisible(self.trace, len(rows) > 1)
        self._form.setRowVisible(self.sum, bool(self.sum.text()))
        self._form.setRowVisible(self._position, bool(source and not source.topography))
        self._form.setRowVisible(self._direction, bool(source and source.kind == "dipole"))
        self._form.setRowVisible(self._inverse, sources)
        self.first_only.setEnabled(any(s.kind == "regional" for g in lines for s in g.sources))
        self._show_values()

        mistake = next((finding.mistake for finding in findings if finding.mistake), "")
        note = one and (findings[0].note or (rows and rows[self.trace.currentIndex()].computed))
        self.remark.tell(mistake or (sentence(note) if note else ""), mistake=bool(mistake))
        self.remark.setVisible(bool(self.remark.text()))
        names = self._interpolable()
        self.remedy.setText(
            f"Interpolate {listing(names, most=4)}" if names else "List these traces one by one"
        )
        self.remedy.setVisible(bool(names) or any(map(can_split, lines)))

    def _show_texts(self, label: str, text: str) -> None:
        """What is being typed stays, as long as it is for the same line."""
        if (self._typed_for, self._texts) != (shown := (self._draft.selection, (label, text))):
            self._typed_for, self._texts = shown
            self.label.setText(label)
            self.sum.setText(text)
            self.sum.setCursorPosition(0)
            # A field holds 32,767 letters. What it has cut short must not be taken back from it.
            self.sum.setEnabled(bool(text) and self.sum.text() == text)

    def _show_values(self) -> None:
        lines = [line for line in self._draft.selected if line != SPACER]
        if lines and lines[0].sources:
            source = lines[0].sources[0]
            for field, metres in zip(self.position, source.position_m, strict=True):
                field.show_value(metres * 1e3)
            # While they are typed one by one, the three need not have the length one.
            if not any(field.hasFocus() for field in self.direction):
                for field, share in zip(self.direction, source.directions[0], strict=True):
                    field.show_value(share)
            self.regularisation.show_value(lines[0].regularisation * 100)
            self.first_only.setChecked(lines[0].first_only)
        for key, choice in self.choices.items():
            values = {getattr(line.style, key) for line in lines} or {getattr(PLAIN, key)}
            current = values.pop() if len(values) == 1 else "several"
            choice.offer(_options(key, [] if current == "several" else [current]), current)
            choice.setEnabled(bool(lines))


def _options(key: str, current: list[Any]) -> list[tuple[str, Any]]:
    """What a drop-down list offers, with a value from a file among the usual ones."""
    own = list(filter(None, current))
    if key == "colour":
        named = [(name.capitalize(), name) for name in dict.fromkeys([*COLOURS, *own])]
        return [("Colour by side", ""), *named, ("Other…", _OTHER)]
    if key == "gain":
        return [(f"Gain ×{gain:g}", gain) for gain in sorted({*_GAINS, *own})]
    name, usual = _FILTERS[key]
    offered = [(f"{name} {hz:g}", hz) for hz in sorted({*usual, *own})]
    return [(f"{name}: page", None), (f"{name} off", 0), *offered]
