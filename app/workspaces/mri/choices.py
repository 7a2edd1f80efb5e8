"""Choosing the volume and its alignment. Each choice is tried before the review takes it."""

from dataclasses import replace

from ....core.errors import BrainwardError, Failure, attempt
from ....core.head.source import Vector
from ....core.mri.alignment import LANDMARKS
from ....core.mri.stored import StoredMri, bem_transform, stored_mri, with_mri
from ....core.mri.volume import VOLUME_ENDINGS
from ...framework.jobs import BackgroundResult
from ...state.session import Session
from ...window.file_dialogs import choose_folder, choose_to_open
from ...window.window import Window


class MriChoices:
    def __init__(self, window: Window, session: Session) -> None:
        self._window, self._session = window, session
        self._job = BackgroundResult(window.jobs, "Reading the MRI")

    @property
    def busy(self) -> bool:
        return self._job.busy

    def cancel(self) -> None:
        self._job.cancel()

    def choose_volume(self) -> None:
        """The last volume's alignment does not hold for it, but that of an own BEM may."""
        if not (path := choose_to_open(self._window, "The MRI", {"NIfTI or MGZ": VOLUME_ENDINGS})):
            return
        aligned = StoredMri(path, bem_transform(self._session.review))

        def tried(progress: object) -> StoredMri:
            StoredMri(path).load()
            return StoredMri(path) if isinstance(attempt(aligned.load), Failure) else aligned

        self._job.start(tried, lambda stored: self._keep("Choose the MRI", stored))

    def choose_transform(self) -> None:
        if path := choose_to_open(self._window, "MNE's transform", {"Transform": (".fif",)}):
            self._try("Align the MRI", replace(self._stored(), trans=path, landmarks_mm={}))

    def choose_subject(self) -> None:
        if folder := choose_folder(self._window, "The FreeSurfer subject"):
            self._try("Choose the subject", replace(self._stored(), subject=folder))

    def set_landmark(self, key: str, point_mm: Vector) -> None:
        stored = self._stored()
        stored = replace(stored, trans=None, landmarks_mm={**stored.landmarks_mm, key: point_mm})
        self._try(f"Set the {LANDMARKS[key]}", stored)

    def forget_alignment(self) -> None:
        self._keep("Forget the alignment", replace(self._stored(), trans=None, landmarks_mm={}))

    def remove(self) -> None:
        self.cancel()
        self._keep("Take the MRI off", None)

    def _stored(self) -> StoredMri:
        if self.busy:
            raise BrainwardError("The MRI is still being read. Try again in a moment.")
        if not (stored := stored_mri(self._session.recording, self._session.review)):
            raise BrainwardError("Choose the MRI first.")
        return stored

    def _try(self, label: str, stored: StoredMri) -> None:
        self._job.start(lambda _: stored.load(), lambda _: self._keep(label, stored))

    def _keep(self, label: str, stored: StoredMri | None) -> None:
        session = self._session
        session.edit(label, with_mri(session.review, session.recording, stored))
