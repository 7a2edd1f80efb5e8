"""Templates fitted to a person, or to the average of a group with bootstrap intervals."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Flags, Floats
from ..errors import BrainwardError
from ..plots import HasPicture
from ..recording.recording import Recording
from ..recording.traces import Row
from ..review.review import Review
from ..signal.filters import Filters
from ..text import counted
from .ridge import CANDIDATES, L_CURVE, Chosen, Ridge, Rule, checked_rule, choice_notices
from .subjects import gather
from .templates import Templates

RESAMPLES = 500

_PERCENTILES = (2.5, 97.5)
_FEW_PEOPLE = 8
_VALUES_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class TemplateFit(HasPicture):
    """`waveforms`, `low` and `high` have a row a region and a column for each of `times_s`."""

    title: str
    rows: tuple[Row, ...] = field(repr=False)
    times_s: Floats = field(repr=False)
    waveforms: Floats = field(repr=False)
    low: Floats | None = field(repr=False)
    """With `high`, the 95 % bootstrap interval over people; None for one person."""
    high: Floats | None = field(repr=False)
    cross_talk: Floats = field(repr=False)
    """A row an active region: how large each trace is, as a share of the row's largest."""
    l_curve: Floats = field(repr=False)
    """(2, points): the norms of residual and solution by rising λ, and last at the chosen one."""
    chosen: Chosen
    residual_variance: float
    """In per cent."""
    people: int
    electrodes: tuple[str, ...] = field(repr=False)
    notices: tuple[str, ...]

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(row.label for row in self.rows)

    @property
    def regularisation(self) -> float:
        return self.chosen.value

    @property
    def active(self) -> Flags | None:
        """Where the interval leaves out zero. It is not corrected for the many comparisons."""
        return None if self.low is None or self.high is None else (self.low > 0) | (self.high < 0)

    def __str__(self) -> str:
        who = f"The average of {self.people} people, " * (self.people > 1)
        return (
            f"{who}{counted(len(self.electrodes), 'electrode')}; {self.chosen}; "
            f"residual variance {self.residual_variance:.1f} %"
        )

    def __repr__(self) -> str:
        return f"<TemplateFit of {len(self.rows)} regions: {self}>"


def fit_templates(
    templates: Templates,
    recordings: Recording | Iterable[Recording],
    reviews: Review | Iterable[Review] | None = None,
    *,
    regularisation: Rule = L_CURVE,
    window_s: tuple[float, float] | None = None,
    filters: Filters | None = None,
    resamples: int = RESAMPLES,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
) -> TemplateFit:
    """Fit one recording, or the mean of several in which each person counts alike.

    Args:
        templates: From `load_templates` or `atlas_templates`.
        recordings: One `Recording`, or one for each person.
        reviews: One `Review` for each recording.
        regularisation: "l-curve", "gcv", or λ as a share of the mean eigenvalue.
        window_s: (from, to) in seconds; by default all.
        filters: By default none.
        resamples: For a group's intervals. Each draws people with replacement and chooses its own
            λ.
        seed: Of the resamples.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    given = [recordings] if isinstance(recordings, Recording) else list(recordings)
    if not given or not all(isinstance(each, Recording) for each in given):
        raise BrainwardError("Templates are fitted to what open_recording gives, one or more.")
    if reviews is None or isinstance(reviews, Review):
        reviews = [reviews or Review()] * len(given)
    if len(reviews := list(reviews)) != len(given):
        raise BrainwardError(f"There are {len(reviews)} reviews for {len(given)} recordings.")
    if not 40 <= resamples <= 100_000 or seed < 0:
        raise BrainwardError("An interval takes 40 to 100,000 resamples, and a seed from 0 up.")
    rule = checked_rule(regularisation)
    people = gather(templates, given, reviews, window_s, filters)
    mean = people.data.mean(axis=0)
    try:
        if not mean.any():
            raise BrainwardError("the EEG is flat")
        ridge = Ridge(people.fields)
    except BrainwardError as error:
        raise BrainwardError(f"Cannot fit the templates: {error}.") from error
    powers = ridge.powers(mean)
    chosen = ridge.choose(rule, *powers)
    waveforms = ridge.inverse(chosen.value) @ mean
    notices = [*people.notices, *ridge.notices, *choice_notices(rule, chosen)]
    low = high = None
    if len(given) > 1:
        evenly = np.full(len(given), 1 / len(given))
        draws = np.random.default_rng(seed).multinomial(len(given), evenly, resamples) / len(given)
        low, high = _intervals(ridge, rule, people.data, draws, progress)
        if len(given) < _FEW_PEOPLE:
            notices.append(f"With {len(given)} people, bootstrap intervals are too narrow.")
    return TemplateFit(
        f"Templates: {templates.title}",
        templates.rows,
        people.times_s,
        waveforms,
        low,
        high,
        ridge.cross_talk(chosen.value),
        ridge.l_curve(*powers, np.append(CANDIDATES, chosen.value)),
        chosen,
        float(100 * np.sum((mean - ridge.fields @ waveforms) ** 2) / np.sum(mean**2)),
        len(given),
        people.electrodes,
        tuple(notices),
    )


def _intervals(
    ridge: Ridge, rule: Rule, data: Floats, draws: Floats, progress: Callable[[float], None] | None
) -> Floats:
    """`draws` has each person's weight in each resample. The result is (2, regions, samples)."""
    shares = ridge.patterns.T @ data
    rest = (data - ridge.patterns @ shares).reshape(len(data), -1)
    # A resample's powers follow from the products between people, without its own average.
    between = shares.transpose(1, 0, 2) @ shares.transpose(1, 2, 0)
    powers = ((draws @ between) * draws).sum(axis=2).T.clip(0)
    unreached = (draws @ (rest @ rest.T) * draws).sum(axis=1).clip(0)
    gains = np.array(
        [
            ridge.gains(ridge.choose(rule, own, left).value if own.any() else 1.0)
            for own, left in zip(powers, unreached, strict=True)
        ]
    )
    step, parts = max(_VALUES_AT_ONCE // len(draws) // len(ridge.regions), 1), []
    for first in range(0, data.shape[2], step):
        means = np.tensordot(draws, shares[..., first : first + step], axes=1)
        parts.append(
            np.percentile(ridge.regions @ (means * gains[..., None]), _PERCENTILES, axis=0)
        )
        if progress:
            progress(min((first + step) / data.shape[2], 1))
    return np.concatenate(parts, axis=2)
