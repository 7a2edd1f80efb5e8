"""Ridge regression on templates, and the two ways to choose its λ from the data.

As for the cortex, λ is a share of the mean eigenvalue of the matrix that it is added to.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..cortex.lcurve import corner, l_curve
from ..cortex.regularisation import checked
from ..errors import BrainwardError

L_CURVE, GCV = "l-curve", "gcv"
RULES = {L_CURVE: "L-curve", GCV: "GCV"}
CANDIDATES = np.logspace(-9, 1, 201)

_NOISELESS = 1e-7
_OF_NOISE = 0.1
_LEAST_UNMEASURED = 1e-3

Rule = str | float
"""One of RULES, or λ itself."""


@dataclass(frozen=True)
class Chosen:
    value: float
    rule: str
    """The rule that gave it; empty if it was given."""

    def __str__(self) -> str:
        return f"λ = {self.value:.2g}" + (f", {RULES[self.rule]}" if self.rule else "")


def checked_rule(rule: object) -> Rule:
    """A rule in any spelling, or a number, which may come as text."""
    if isinstance(rule, str):
        names = {name.replace("-", ""): name for name in RULES}
        if name := names.get(rule.strip().casefold().replace("-", "")):
            return name
        try:
            rule = float(rule.replace(",", "."))
        except ValueError:
            raise BrainwardError(f"λ must be l-curve, gcv or a number, not {rule!r}") from None
    return checked(rule) or L_CURVE


class Ridge:
    def __init__(self, fields: Floats) -> None:
        """`fields` is (electrodes, regions), against the electrodes' average."""
        self.fields = fields
        patterns, sizes, regions = np.linalg.svd(fields, full_matrices=False)
        if not sizes[0] > 0:
            raise BrainwardError("the templates are flat at the recording's electrodes")
        reached = sizes > 1e-9 * sizes[0]
        self.patterns, self.sizes = patterns[:, reached], sizes[reached]
        self.regions = regions[reached].T

    @cached_property
    def relative(self) -> Floats:
        """The singular values, scaled so that λ adds to their squares."""
        return np.asarray(self.sizes / np.sqrt(np.mean(self.sizes**2)))

    @property
    def notices(self) -> list[str]:
        (electrodes, regions), rank = self.fields.shape, len(self.sizes)
        text = (
            f"{electrodes} electrodes tell only {rank} mixtures of the {regions} regions apart: "
            "see the cross-talk."
        )
        return [text] * (rank < regions)

    def gains(self, value: float) -> Floats:
        """From the share of each of `patterns` in the data to that of each of `regions`."""
        return np.asarray(self.relative**2 / (self.relative**2 + value) / self.sizes)

    def inverse(self, value: float) -> Floats:
        """(regions, electrodes)"""
        return np.asarray(self.regions * self.gains(value) @ self.patterns.T)

    def cross_talk(self, value: float) -> Floats:
        """A row an active region: how large each trace is, as a share of the row's largest."""
        sizes = np.abs(self.inverse(value) @ self.fields).T
        return np.asarray(sizes / np.maximum(sizes.max(axis=1, keepdims=True), 1e-300))

    def powers(self, data: Floats) -> tuple[Floats, float]:
        """The power of `data` (electrodes, samples) in each of `patterns`, and in none."""
        shares = self.patterns.T @ data
        return (shares**2).sum(axis=1), float(np.sum((data - self.patterns @ shares) ** 2))

    def l_curve(self, powers: Floats, unreached: float, values: Floats) -> Floats:
        """The norms of residual and solution at each λ, for data of norm 1: shape (2, values)."""
        total = powers.sum() + unreached
        return np.array(l_curve(self.relative, powers / total, values, unreached / total)[:2])

    def choose(self, rule: Rule, powers: Floats, unreached: float) -> Chosen:
        """GCV stands in where the L-curve has no corner, as for data without noise."""
        if not isinstance(rule, str):
            return Chosen(rule, "")
        if not (total := powers.sum() + unreached) > 0:
            raise BrainwardError("the EEG is flat, so it cannot give λ")
        powers, unreached = powers / total, unreached / total
        # The average reference has taken one degree of freedom.
        spare = len(self.fields) - 1 - len(self.sizes)
        # What no template reaches measures the noise. A λ far below it would blow that noise up,
        # and the weakest mixtures of regions do bend the L-curve there.
        least = _OF_NOISE * unreached / spare * len(self.sizes) if spare else _LEAST_UNMEASURED
        candidates = CANDIDATES[np.searchsorted(CANDIDATES, min(least, _OF_NOISE)) :]
        # Without noise the curve has no upright leg, and any bump would pass for its corner.
        bent = rule == L_CURVE and not (spare and unreached < _NOISELESS)
        if bent and (found := corner(self.relative, powers, candidates, unreached)):
            return Chosen(found, L_CURVE)
        lost = candidates[:, None] / (self.relative**2 + candidates[:, None])
        scores = (lost**2 @ powers + unreached) / (spare + lost.sum(axis=1)) ** 2
        return Chosen(float(candidates[scores.argmin()]), GCV)


def choice_notices(rule: Rule, chosen: Chosen) -> list[str]:
    return ["The L-curve has no corner, so GCV chose λ."] * (rule == L_CURVE != chosen.rule)
