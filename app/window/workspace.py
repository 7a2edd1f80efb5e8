"""What a tab of the window is."""

from PySide6.QtWidgets import QWidget

from ..state.marking import Marking
from ..state.view_state import DisplaySettings, ViewState
from ..views.maps.view import MapView
from ..views.marks.overview import Overview
from ..views.traces.view import TraceView

REVIEW = "Review"
POPUP = "popup"
"""The object name of a card that Esc closes."""


class Workspace(QWidget):
    """The commands for paging, filters, montages and maps act on whichever of these it has."""

    view_state: ViewState | None = None
    traces: TraceView | None = None
    maps: MapView | None = None

    def take_keyboard(self) -> None:
        (self.traces or self).setFocus()

    def notices(self) -> list[str]:
        """Notices of its own, beside those of the recording and the montages."""
        return []

    def may_close(self) -> bool:
        """Asked before the tab, the recording or the window closes."""
        return True

    def closing(self) -> None:
        """Cancel jobs and stop timers. The widget is deleted next."""


class ReviewTab(Workspace):
    """The first tab, as other features see it."""

    view_state: ViewState
    traces: TraceView
    marking: Marking
    overview: Overview
    opening_notices: list[str]

    @property
    def standard(self) -> DisplaySettings:
        """The user's standard settings, as far as this recording supports them."""
        raise NotImplementedError

    def show_panel(self, title: str, panel: QWidget) -> None:
        """Show a panel under the maps, in a tab beside the marks."""
        raise NotImplementedError
