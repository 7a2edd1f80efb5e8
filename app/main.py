"""The window with all its features."""

from .window import file_commands, help, preferences, toolbar
from .window.window import Window
from .workspaces.average import commands as average
from .workspaces.channels import commands as channels
from .workspaces.components import commands as components
from .workspaces.cortex import commands as cortex
from .workspaces.detection import commands as detection
from .workspaces.live import commands as live
from .workspaces.measure import commands as measure
from .workspaces.montage_editor import commands as montage_editor
from .workspaces.mri import commands as mri
from .workspaces.onset import commands as onset
from .workspaces.report import commands as report
from .workspaces.review import (
    annotations,
    context_menus,
    display_commands,
    mark_commands,
    navigation_commands,
    pinned_page,
    preset_commands,
)
from .workspaces.review import commands as review
from .workspaces.review.workspace import ReviewWorkspace
from .workspaces.search import commands as search
from .workspaces.sources import commands as sources
from .workspaces.spectra import commands as spectra
from .workspaces.templates import commands as templates
from .workspaces.trends import commands as trends
from .workspaces.video import commands as video
from .workspaces.worklist import commands as worklist

# In the order of their items in the menus.
_FEATURES = (
    file_commands.install_opening,
    worklist.install,
    live.install,
    review.install,
    navigation_commands.install,
    display_commands.install,
    preset_commands.install,
    context_menus.install,
    pinned_page.install,
    mark_commands.install,
    detection.install,
    search.install,
    average.install,
    sources.install,
    cortex.install,
    mri.install,
    components.install,
    onset.install,
    spectra.install,
    templates.install,
    measure.install,
    trends.install,
    video.install,
    report.install,
    channels.install,
    montage_editor.install,
    preferences.install,
    file_commands.install_closing,
    help.install,
    # Their keys are the user's choice, and must know which are taken.
    annotations.install,
    toolbar.install,
)


def create_window() -> Window:
    return Window(ReviewWorkspace, _FEATURES)
