"""What a click on the head adds, and the line in which a sum is typed."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QButtonGroup,
    QCheckBox,
    QHBoxLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ....core.errors import BrainwardError
from ....core.head.electrodes import STANDARD_25
from ....core.montage import lines
from ....core.montage.groups import Group
from ....core.montage.validation import sentence
from ....core.recording.traces import Site
from ....core.text import listing
from ...framework.widgets import Choice, button, plain_label
from ...state.settings import Settings
from .draft import Draft
from .fields import Remark, Text, stretch
from .head import Head

_TOOLS = {
    "Chain": "Click electrodes in turn: each is taken against the next.",
    "Pair": "Click two electrodes for one bipolar trace.",
    "Reference": "Click each electrode that should be shown against this reference.",
    "Source": "",
}
_ONE, _SEVERAL = "choose one", "choose several"
_REFERENCES: list[tuple[str, lines.Reference]] = [
    ("Average of all", "average"),
    ("Ear of the same side", "ear"),
    ("Linked ears", ("A1", "A2")),
    ("An electrode…", _ONE),
    ("Average of a group…", _SEVERAL),
    ("Laplacian: Hjorth", "neighbours"),
    ("Laplacian: spline (CSD)", "csd"),
    ("Average of the 25, by spline", "virtual"),
    ("The recording's own", "recorded"),
]
_SOURCES = [
    ("Regional source, anywhere", "regional"),
    ("Dipole, anywhere", "dipole"),
    ("Source space 25: first dipole", "first"),
    ("Source space 25: all three", "three"),
]


class Tools(QWidget):
    def __init__(self, draft: Draft, settings: Settings) -> None:
        super().__init__()
        self._draft = draft
        self._tool, self._source = "Chain", "regional"
        self._reference: lines.Reference = "average"
        self._clicked: tuple[str, ...] = ()
        """The reference's electrodes, if they were chosen on the head."""
        self._last = ""
        """The electrode that the next click is subtracted from."""
        self._linked = False
        self._choosing, self._chosen = "", list[str]()

        self.head, self.hint, self.sum_mistake = Head(draft, settings), Remark(), Remark()
        self.buttons = {name: button(name, partial(self._take, name)) for name in _TOOLS}
        self.reference = Choice("Reference", self._set_reference)
        self.source = Choice("Kind of source", self._set_source)
        self.finish_button = button("", self.finish)
        self.apply_button = button(
            "Use for selected", self._apply, "Give the selected traces this reference"
        )
        self.all_sites = QCheckBox("All 10-10 sites")
        self.sum = Text(placeholderText="Or type a sum: C3 - (F3 + P3) / 2")
        self.sum.setAccessibleName("A weighted sum")
        self.add_button = button("Add", self.add_sum)
        self._lay_out()

        self.head.electrode_clicked.connect(partial(self._guarded, self._click))
        self.head.site_clicked.connect(self._place)
        self.head.source_dragged.connect(self._drag)
        self.all_sites.toggled.connect(self.head.show_all_sites)
        self.sum.returnPressed.connect(self.add_sum)
        self.sum.textEdited.connect(lambda: self.sum_mistake.hide())
        draft.restarted.connect(self._forget_chain)
        draft.selection_changed.connect(self._refresh)
        self._refresh()

    def _lay_out(self) -> None:
        tools, options, typed = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        exclusive = QButtonGroup(self)
        tools.setSpacing(2)
        tools.addWidget(plain_label("Add "))
        for each in self.buttons.values():
            each.setCheckable(True)
            each.setMinimumWidth(50)
            exclusive.addButton(each)
            tools.addWidget(each, 1)
        for choice in (self.reference, self.source):
            stretch(choice)
            options.addWidget(choice, 1)
        self._begun = plain_label()
        self._begun.setFixedHeight(QPushButton().sizeHint().height())
        options.addWidget(self._begun, 1)
        options.addWidget(self.apply_button)
        options.addWidget(self.finish_button)
        typed.addWidget(self.sum, 1)
        typed.addWidget(self.add_button)
        self.all_sites.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hint.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self.sum_mistake.hide()
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 6, 4, 6)
        column.setSpacing(4)
        column.addLayout(tools)
        column.addLayout(options)
        column.addWidget(self.hint)
        column.addWidget(self.head, 1)
        column.addWidget(self.all_sites)
        column.addLayout(typed)
        column.addWidget(self.sum_mistake)

    @property
    def is_begun(self) -> bool:
        return bool(self._last or self._choosing)

    def finish(self) -> None:
        """End a chain, or the choice of a reference."""
        if self._chosen:
            self._clicked = tuple(self._chosen)
            self._reference = self._clicked if len(self._clicked) > 1 else self._clicked[0]
        self._choosing, self._chosen = "", []
        self._forget_chain()

    def add_sum(self) -> None:
        try:
            self._draft.add("Add a sum", [lines.sum_line(self.sum.text())])
        except BrainwardError as error:
            self.sum_mistake.tell(sentence(error), mistake=True)
            self.sum_mistake.show()
        else:
            self.sum.clear()

    def _guarded(self, run: Callable[..., None], *arguments: object) -> None:
        try:
            run(*arguments)
        except BrainwardError as error:
            self.hint.tell(sentence(error), mistake=True)

    def _forget_chain(self) -> None:
        self._last, self._linked = "", False
        self._refresh()

    def _take(self, tool: str) -> None:
        self._tool = tool
        self.finish()

    def _set_reference(self, reference: lines.Reference) -> None:
        self._choosing, self._chosen = str(reference) * (reference in (_ONE, _SEVERAL)), []
        if not self._choosing and reference != self._reference:
            self._reference, self._clicked = reference, ()
        self._refresh()

    def _set_source(self, kind: str) -> None:
        self._source = kind
        self._refresh()

    def _apply(self) -> None:
        changed = partial(lines.with_reference, reference=self._reference)
        self._guarded(self._draft.change, "Change the reference", changed)

    def _click(self, name: str) -> None:
        if self._choosing:
            self._chosen = [n for n in self._chosen if n != name] + [name] * (
                name not in self._chosen
            )
            if self._choosing == _ONE:
                self.finish()
        elif self._tool == "Reference":
            if name == self._reference:
                raise BrainwardError(f"{name} is the reference. Click another electrode.")
            self._add(name, [lines.against((name,), self._reference)], name, *self._clicked)
        elif self._tool == "Source":
            if name not in STANDARD_25:
                raise BrainwardError(f"Source space 25 has no source under {name}.")
            whole = self._source == "three"
            new = lines.standard_source_lines(name, whole=whole)
            self._draft.add(f"Add the source {name}", new, apart=whole)
        elif name == self._last:
            self.finish()
        elif self._last:
            pair, chained = (self._last, name), self._tool == "Chain"
            apart = chained and not self._linked
            # A chain stays selected as a whole, so that "Other side" mirrors all of it.
            links = self._draft.selection if chained and self._linked else ()
            self._last, self._linked = name * chained, chained
            self._add("-".join(pair), [Group("chain", pair)], *pair, apart=apart)
            self._draft.select({*links, *self._draft.selection})
        else:
            self._last = name
        self._refresh()

    def _add(self, label: str, new: list[Group], *clicked: str, apart: bool = False) -> None:
        spots = self.head.spots
        virtual = [name for name in clicked if name in spots and not spots[name].recorded]
        self._draft.add(f"Add {label}", new, apart=apart, virtual=virtual)

    def _place(self, site: Site) -> None:
        regional = self._source == "regional"
        line = lines.source_line(site, self._draft.lines, regional=regional)
        self._draft.add(f"Add {line.sources[0].name}", [line], apart=regional)

    def _drag(self, site: Site) -> None:
        self._draft.change("Move the source", lambda line: lines.moved_under(line, site), "drag")

    def _refresh(self) -> None:
        tool, own = self._tool, self._clicked
        for name, each in self.buttons.items():
            font = each.font()
            font.setBold(name == tool)
            each.setFont(font)
        self.buttons[tool].setChecked(True)
        chosen = [(("Average of " * (len(own) > 1)) + listing(own, most=5), self._reference)]
        self.reference.offer(_REFERENCES + chosen * bool(own), self._choosing or self._reference)
        self.source.offer(_SOURCES, self._source)
        self.reference.setVisible(tool == "Reference")
        self.source.setVisible(tool == "Source")
        self._begun.setVisible(tool in ("Chain", "Pair"))
        self._begun.setText(f"{self._last} against …" if self._last else "")
        self.apply_button.setVisible(tool == "Reference" and not self._choosing)
        self.apply_button.setEnabled(bool(self._draft.selection))
        self.finish_button.setVisible(self.is_begun)
        ending = "End the chain" if self._linked else "Done" if self._chosen else "Cancel"
        self.finish_button.setText(ending)
        self.head.placing = tool == "Source" and self._source in ("regional", "dipole")
        if tool == "Reference":
            self.head.ringed = tuple(self._chosen) if self._choosing else own
        else:
            self.head.ringed = (self._last,)
        self.head.update()
        self.hint.tell(self._hint())

    def _hint(self) -> str:
        if self._choosing == _ONE:
            return "Click the electrode that is to be the reference."
        if self._choosing:
            return "Click the electrodes whose average is to be the reference, and then Done."
        if self._linked:
            return "Click the next electrode. To end the chain, click the last again or press Esc."
        if self._last:
            return "Click the second electrode."
        if self.head.placing:
            return "Click where the source should lie. Drag a source to move it."
        return _TOOLS[self._tool] or "Click each site whose source should be shown."
