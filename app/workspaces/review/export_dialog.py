"""The dialog that exports traces, or a clip of the recording with its marks."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDialogButtonBox, QFormLayout

from ....core.anonymity import NameRemover
from ....core.errors import BrainwardError
from ....core.export.traces import export_traces, exported_notes
from ....core.montage.library import load_montage
from ....core.review.review import Review
from ...state.view_state import ViewState
from ...window.file_dialogs import choose_to_save
from ...window.name_replacements import Replacements
from ...window.window import Window

_FORMATS = {"EDF+": (".edf",), "CSV table": (".csv",), "FIF": (".fif",)}


class ExportDialog(QDialog):
    def __init__(self, window: Window, view_state: ViewState) -> None:
        super().__init__(window, modal=True)
        self.setWindowTitle("Export")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._window, self._view_state = window, view_state
        recording, display = view_state.recording, view_state.display
        self._spans = {
            "This page": (view_state.start_s, min(view_state.stop_s, recording.stop_s)),
            "The whole recording": (recording.start_s, recording.stop_s),
        }
        if selection := view_state.selection:
            self._spans = {"The selection": (selection.start_s, selection.stop_s)} | self._spans
        self._montages = [load_montage("recorded"), *display.montages]
        self.span, self.montage = QComboBox(), QComboBox()
        self.span.addItems([f"{name} ({b - a:.4g} s)" for name, (a, b) in self._spans.items()])
        self.montage.addItems(
            ["A clip: all channels as recorded", *(m.title for m in display.montages)]
        )
        self.filtered = QCheckBox(f"Filtered as on the screen ({display.filters})")
        self.named = QCheckBox("With the patient's name (EDF+)")
        self.named.setEnabled(bool(recording.patient))
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Save | standard.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow("Time", self.span)
        form.addRow("Traces", self.montage)
        self.replacements = Replacements()
        for widget in (self.filtered, self.named, self.replacements, self.buttons):
            form.addRow(widget)
        self.span.currentIndexChanged.connect(self._list_replacements)
        self.named.toggled.connect(self._list_replacements)
        self._list_replacements()

    @property
    def _span_s(self) -> tuple[float, float]:
        return list(self._spans.values())[self.span.currentIndex()]

    def _list_replacements(self) -> None:
        session, recording = self._view_state.session, self._view_state.recording
        unnamed = NameRemover("" if self.named.isChecked() else recording.identity_words)
        notes = (
            (session.events, session.review) if recording is session.recording else ((), Review())
        )
        exported_notes(*notes, self._span_s, unnamed)
        self.replacements.list(unnamed)

    def accept(self) -> None:
        try:
            if not self._export():
                return
        except BrainwardError as error:
            self._window.warn(str(error))
        super().accept()

    def _export(self) -> bool:
        window, view_state = self._window, self._view_state
        path = choose_to_save(window, "Export", _FORMATS, "clip")
        if path is None:
            return False
        session, recording, display = view_state.session, view_state.recording, view_state.display
        operator = session.operator(
            self._montages[self.montage.currentIndex()], recording, display.spline
        )
        start_s, stop_s = self._span_s
        filters = display.filters if self.filtered.isChecked() else None
        # Marks are times of the recording, not of an average made from it.
        review, named = (
            session.review if recording is session.recording else None,
            self.named.isChecked(),
        )

        def done(notices: list[str]) -> None:
            window.say(f"Exported {path}.")
            if notices:
                window.warn(" ".join(notices))

        window.jobs.start(
            "Exporting",
            lambda progress: export_traces(
                recording,
                operator,
                path,
                start_s=start_s,
                stop_s=stop_s,
                filters=filters,
                review=review,
                with_patient=named,
                progress=progress,
            ),
            done,
            writes=True,
        )
        return True
