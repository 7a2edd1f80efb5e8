"""The tool bar over a page: montages, filters, gains and speed."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QToolBar

from ....core.errors import BrainwardError
from ....core.montage.montage import Montage
from ...framework.widgets import Choice
from ...state.view_state import GAIN_STEPS, PAGE_STEPS_S, SPEED_STEPS, ViewState

LOW_FILTERS_HZ = (0.1, 0.3, 0.5, 1, 1.6, 2, 3, 5, 10, 20, 80)
_TIME_CONSTANTS_S = (2, 1, 0.3, 0.16, 0.1, 0.03)
HIGH_FILTERS_HZ = (15, 20, 30, 35, 40, 50, 70, 100, 150, 250, 500)
_PHASES = (("Zero phase", "zero"), ("Forward", "forward"), ("LFF forward", "forward-low"))
_SMOOTHINGS = (0, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2)
_GAINS = {
    "eeg": ("EEG", "{:g} µV/mm", 0.01, 500),
    "csd": ("CSD", "{:g} µV/cm²/mm", 0.001, 50),
    "source": ("Source", "{:g} nAm/mm", 0.03, 1000),
    "mag": ("Magnetometer", "{:g} fT/mm", 0.1, 3000),
    "grad": ("Gradiometer", "{:g} fT/cm/mm", 0.1, 3000),
    "ecg": ("ECG", "ECG {:g}", 1, 3000),
    "eog": ("EOG", "EOG {:g}", 1, 3000),
    "emg": ("EMG", "EMG {:g}", 1, 3000),
}


class DisplayToolbar(QToolBar):
    refused = Signal(str)

    def __init__(self, view_state: ViewState, montages: Callable[[], list[Montage]]) -> None:
        super().__init__()
        self._view_state, self._montages = view_state, montages
        self.choices: dict[str, Choice] = {}
        self._slots: dict[str, Any] = {}
        self._shown: dict[str, object] = {}
        self.setMovable(False)
        if layout := self.layout():
            layout.setSpacing(3)
        self._add("montage", "Montage", view_state.show_montage)
        self._add("second", "Second montage", self._show_second)
        self.addSeparator()
        self._add("low", "Low filter", self._set_low)
        self._add("high", "High filter", lambda hz: self._filter(high_hz=hz))
        self._add("notch", "Notch filter", self._set_notch)
        self._add("phase", "Direction of the filters", lambda phase: self._filter(phase=phase))
        self.addSeparator()
        for kind, (name, text, _, _) in _GAINS.items():
            tip = f"{name} sensitivity" + ", in µV/mm" * ("/mm" not in text)
            self._add(kind, tip, partial(self._set_gain, kind))
        self._add("speed", "Time base", lambda changes: self._look(**changes))
        self._add("m", "Stiffness of the CSD spline", lambda m: self._spline(m=m))
        self._add("λ", "Smoothing of the CSD spline", lambda λ: self._spline(smoothing=λ))
        for name in ("montage", "second"):
            self.choices[name].setMaximumWidth(165)
            self.choices[name].view().setMinimumWidth(280)
        view_state.display_changed.connect(self._follow_display)
        self.refresh()

    def refresh(self) -> None:
        """Also looks for montages, which is too slow for each change of a filter."""
        self._listed = self._montages()
        self._follow_display()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _follow_display(self) -> None:
        display, preferences = self._view_state.display, self._view_state.settings.values
        filters, choices = display.filters, self.choices
        if not all(montage in self._listed for montage in display.montages):
            self._listed = self._montages()
        listed = list(self._listed)
        listed += [
            m for n, m in enumerate(display.montages) if m not in (*listed, *display.montages[:n])
        ]
        montages = [(montage.title, montage) for montage in listed]
        choices["montage"].offer(montages, display.montages[0])
        second = display.montages[1] if len(display.montages) > 1 else None
        choices["second"].offer([("No second montage", None), *montages], second)

        if preferences.time_constant:
            lows = [1 / (2 * math.pi * seconds) for seconds in _TIME_CONSTANTS_S]
            self._offer("low", lows, filters.low_hz, _time_constant, "TC off")
        else:
            self._offer("low", LOW_FILTERS_HZ, filters.low_hz, "LFF {:.3g} Hz".format, "LFF off")
        self._offer("high", HIGH_FILTERS_HZ, filters.high_hz, "HFF {:g} Hz".format, "HFF off")
        self._offer("notch", (50, 60), filters.notch_hz, "Notch {:g}".format, "Notch off")
        choices["phase"].offer(_PHASES, filters.phase)

        kinds = self._view_state.kinds()
        for kind, (_, text, least, most) in _GAINS.items():
            steps = (step for step in GAIN_STEPS if least <= step <= most)
            self._offer(kind, steps, display.gain(kind), text.format)
            self._slots[kind].setVisible(kind in kinds)
        self._offer_time_bases()
        self._slots["speed"].setVisible(display.zoom_s is None)
        self._offer("m", range(2, 8), display.spline.m, "m = {}".format)
        self._offer("λ", _SMOOTHINGS, display.spline.smoothing, "λ = {:g}".format)
        for name in ("m", "λ"):
            self._slots[name].setVisible(
                display.csd_maps or any(m.has_csd for m in display.montages)
            )

    def _offer_time_bases(self) -> None:
        display = self._view_state.display
        if not self._is_news("speed", (display.seconds_per_page, display.mm_per_s)):
            return
        spans_s = sorted({*PAGE_STEPS_S, display.seconds_per_page or PAGE_STEPS_S[0]})
        speeds = sorted({*SPEED_STEPS, display.mm_per_s})
        changes: list[dict[str, Any]] = [{"seconds_per_page": span_s} for span_s in spans_s]
        changes += [{"seconds_per_page": None, "mm_per_s": speed} for speed in speeds]
        options = {replace(display, **each).time_base: each for each in changes}
        self.choices["speed"].offer(options.items(), options[display.time_base])

    def _add(self, name: str, tip: str, chosen: Callable[[Any], object]) -> None:
        def guarded(value: object) -> None:
            # The list now shows what was chosen, which may yet be refused.
            self._shown.pop(name, None)
            try:
                chosen(value)
            except BrainwardError as error:
                self.refused.emit(str(error))
                self.refresh()

        self.choices[name] = Choice(tip, guarded)
        self._slots[name] = self.addWidget(self.choices[name])

    def _offer(
        self,
        name: str,
        values: Iterable[float],
        current: float | None,
        text: Callable[[float], str],
        off: str = "",
    ) -> None:
        if not self._is_news(name, (current, off)):
            return
        offered = sorted({*values, *([] if current is None else [current])})
        options: list[tuple[str, float | None]] = [(text(value), value) for value in offered]
        self.choices[name].offer([(off, None), *options] if off else options, current)

    def _is_news(self, name: str, shown: object) -> bool:
        """Filling all lists anew would take a fifth of the time of a page."""
        before, self._shown[name] = self._shown.get(name), shown
        return shown != before

    def _look(self, **changes: Any) -> None:
        self._view_state.change(replace(self._view_state.display, **changes))

    def _filter(self, **changes: Any) -> None:
        self._look(filters=replace(self._view_state.display.filters, **changes))

    def _spline(self, **changes: Any) -> None:
        self._look(spline=replace(self._view_state.display.spline, **changes))

    def _set_gain(self, kind: str, gain: float) -> None:
        self._view_state.change(self._view_state.display.with_gains(**{kind: gain}))

    def _set_low(self, hz: float | None) -> None:
        phase = self._view_state.display.filters.phase
        # A time constant is that of one pole, run forward.
        forward = self._view_state.settings.values.time_constant and phase == "zero"
        self._filter(low_hz=hz, phase="forward-low" if forward else phase)

    def _set_notch(self, hz: float | None) -> None:
        self._filter(notch_hz=hz)
        if hz:
            self._view_state.settings.update(mains_hz=float(hz))

    def _show_second(self, montage: Montage | None) -> None:
        if montage:
            self._view_state.show_montage(montage, 1)
        else:
            self._look(montages=self._view_state.display.montages[:1])


def _time_constant(hz: float) -> str:
    return f"TC {1 / (2 * math.pi * hz):.2g} s"
