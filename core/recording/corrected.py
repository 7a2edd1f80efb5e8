"""A recording whose channels are described anew, by a side file or by the reader's corrections."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..text import recoded
from .channels import StatedChannel, resolve_channels, stated_channels
from .recording import GUESSED_TEXT, Event, Recording

_CARRIED = (
    "path",
    "data_path",
    "data_bytes",
    "start",
    "date_known",
    "patient",
    "patient_code",
    "header_facts",
    "mne_raw",
    "simulated",
    "averaged",
    "bad_channels",
    "code_page",
    "pauses_closed",
    "signal_numbers",
    "format_1_segments",
    "_complete",
)


class RestatedRecording(Recording):
    """The samples of `source`, each channel times its gain, under another description."""

    def __init__(
        self,
        source: Recording,
        stated: Sequence[StatedChannel] | None = None,
        *,
        gains: Sequence[float] | None = None,
        more_events: Sequence[Event] = (),
        corrects: bool = False,
        code_page: str = "",
    ) -> None:
        outdated = resolve_channels(stated_channels(source.channels))[1]
        channels, notices = resolve_channels(stated or stated_channels(source.channels))
        kept = [notice for notice in source.notices if notice not in outdated]
        super().__init__(channels, source.segments, kept + notices)
        self.source, self._more_events, self._corrects = source, more_events, corrects
        self.gains = np.ones(len(channels)) if gains is None else np.array(gains)
        for name in _CARRIED:
            setattr(self, name, getattr(source, name))
        self._chosen_page, self._told = code_page, set(source.notices)
        if code_page:
            self.patient, self.code_page = self._recoded(source.patient), code_page
            self.notices = [n for n in self.notices if not n.startswith(GUESSED_TEXT)]

    def _recoded(self, text: str) -> str:
        guessed = self.source.code_page
        return recoded(text, guessed, self._chosen_page) if guessed and self._chosen_page else text

    @property
    def uncorrected(self) -> Recording:
        return self.source if self._corrects else self

    def _continue_from(self, earlier: Recording) -> None:
        if isinstance(earlier, RestatedRecording):
            self.source._continue_from(earlier.source)

    def _samples(self, channels: list[int], segment: int, first: int, stop: int) -> Floats:
        samples, gains = self.source._samples(channels, segment, first, stop), self.gains[channels]
        return samples if (gains == 1).all() else samples * gains[:, None]

    def _mixed_samples(
        self, matrix: Floats, channels: list[int], segment: int, first: int, stop: int, rough: bool
    ) -> Floats:
        scaled = matrix * self.gains[channels]
        return self.source._mixed_samples(scaled, channels, segment, first, stop, rough)

    def _scan_events(self) -> list[Event]:
        own = [replace(event, label=self._recoded(event.label)) for event in self.source.events]
        self.code_page = self._chosen_page or self.source.code_page
        found = (notice for notice in self.source.notices if notice not in self._told)
        self._tell(*(n for n in found if not (self._chosen_page and n.startswith(GUESSED_TEXT))))
        # A BIDS events file often repeats the recording's own events.
        seen = {(round(event.onset_s, 2), event.label) for event in own}
        return [*own, *(e for e in self._more_events if (round(e.onset_s, 2), e.label) not in seen)]
