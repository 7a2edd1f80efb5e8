"""Saving what the workspace shows. No suggested name is the patient's or a file's."""

from ....core.errors import BrainwardError
from ....core.mri.nifti import NIFTI_ENDINGS, require_nifti
from ....core.mri.overlay import PARTS
from ....core.sources.export import write_rows
from ....core.tables import TABLE_FORMATS
from ...plotting.export import PICTURE_FORMATS
from ...window.file_dialogs import Formats, choose_to_save
from ...window.window import Window
from .figure import save_slices
from .workspace import MriWorkspace

_DIALOGS: dict[str, tuple[str, Formats, str]] = {
    "picture": ("slices", PICTURE_FORMATS, "mri.png"),
    "table": ("places", TABLE_FORMATS, "places.csv"),
    **{part: (name, {"NIfTI": NIFTI_ENDINGS}, f"{part}.nii.gz") for part, name in PARTS.items()},
}


def save(window: Window, workspace: MriWorkspace, what: str) -> None:
    """`what` is "picture", "table" or one of the parts that a NIfTI file can hold."""
    title, formats, name = _DIALOGS[what]
    if not (path := choose_to_save(window, f"Save the {title}", formats, name)):
        return
    slices, recording = workspace.slices, workspace.view_state.session.recording
    overlay = slices.scene.overlay
    if workspace.busy or not overlay:
        raise BrainwardError("Nothing is saved: the slices are still being computed.")

    def saved(_: object = None) -> None:
        window.say(f"Saved {path.name}.")

    if what == "picture":
        save_slices(path, recording, slices.scene, slices.through_mm)
        saved()
    elif what == "table":
        write_rows(path, overlay.table(), recording)
        saved()
    else:
        require_nifti(path, overlay.mri.volume, recording)
        window.jobs.start(
            f"Saving the {title}",
            lambda progress: overlay.save_nifti(path, what),
            saved,
            writes=True,
            quiet=True,
        )
        window.say(f"Saving {path.name}…")
