"""Templates brought to the electrodes and the reference of one recording."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, unit_vectors
from ..errors import BrainwardError
from ..head.electrodes import angles_between_deg, project_on_sphere, standard_name, standard_sites
from ..head.splines import INTERPOLATION, Spline
from ..montage.scalp import Scalp
from ..recording.positions import label_key
from ..text import counted, listing
from ..units import VOLT
from .templates import Templates

FEWEST_ELECTRODES = 8

_LARGEST_SHARE_MISSING = 0.25
_DENSE = 200
_NEAR_DEG = 12.0
_OTHER_CAP_DEG = 15.0
_DENSE_SPLINE = Spline(m=3, smoothing=1e-7)


@dataclass(frozen=True, eq=False)
class Matched:
    """`weights` takes the channels to the electrodes `names`, where the regions give `fields`.

    The two are in different references until `centred` takes both to their average.
    """

    names: tuple[str, ...]
    weights: Floats
    fields: Floats
    notices: tuple[str, ...]


def centred(values: Floats) -> Floats:
    return np.asarray(values - values.mean(axis=0))


def match(templates: Templates, scalp: Scalp, *, with_bad: bool = False) -> Matched:
    """Bad electrodes are left out, unless they are to be interpolated for a group's average."""
    keys: dict[str, int] = {}
    for index, name in enumerate(templates.electrodes):
        keys.setdefault(label_key(name), index)
    # Numbered channels without positions are no scalp electrodes yet, but the templates know them.
    unplaced = {
        channel.label: index
        for index, channel in enumerate(scalp.channels)
        if (channel.kind, channel.unit) == ("other", VOLT) and not standard_name(channel.label)
    }
    if sum(label_key(name) in keys for name in unplaced) > len(scalp.names):
        return _by_labels(templates, scalp, keys, unplaced)

    known = {
        name: templates.weights[keys[key]]
        for name in scalp.names
        if (key := label_key(name)) in keys
    }
    if not _is_dense(templates):
        _require_fit(templates, list(scalp.names), set(known))
        _require_same_cap(templates, scalp, {name: keys[label_key(name)] for name in known})
    between = _between(templates, scalp, [name for name in scalp.names if name not in known])
    known |= between
    _require_fit(templates, list(scalp.names), set(known))
    notices = _left_out([name for name in scalp.names if name not in known])
    if between:
        notices.append(f"The templates are interpolated at {listing(between, most=6)}.")

    has = np.array([name in known for name in scalp.names], dtype=bool)
    _require_enough(int((has & scalp.good).sum()))
    fields = np.array([known.get(name, np.zeros(len(templates.regions))) for name in scalp.names])
    weights, used = scalp.recorded, has & scalp.good
    if scalp.removed:
        # The correction draws on every good electrode, and takes some of each template too.
        fields[~has] = _spread(scalp.sites[has], scalp.sites[~has], fields[has])
        fields[scalp.good] = scalp.as_measured(fields[scalp.good])
    if with_bad and not scalp.good.all():
        weights, bad = scalp.potentials(), ~scalp.good
        fields[bad] = _spread(scalp.sites[used], scalp.sites[bad], fields[used])
        used = has
    names = tuple(name for name, kept in zip(scalp.names, used, strict=True) if kept)
    return Matched(names, weights[used], fields[used], tuple(notices))


def _by_labels(
    templates: Templates, scalp: Scalp, keys: dict[str, int], channels: dict[str, int]
) -> Matched:
    known = [name for name in channels if label_key(name) in keys]
    _require_fit(templates, list(channels), set(known))
    good = [name for name in known if name not in scalp.bad]
    _require_enough(len(good))
    notices = [
        "The channels have no positions, so only their labels say that the cap is the templates'.",
        *_left_out([name for name in (*channels, *scalp.names) if name not in known]),
    ]
    weights = np.eye(len(scalp.channels))[[channels[name] for name in good]]
    fields = templates.weights[[keys[label_key(name)] for name in good]]
    return Matched(tuple(good), weights, fields, tuple(notices))


def _is_dense(templates: Templates) -> bool:
    """Whether they cover the 10-05 system, and so fit a cap of any make."""
    return sum(standard_name(name) is not None for name in templates.electrodes) >= _DENSE


def _between(templates: Templates, scalp: Scalp, names: list[str]) -> dict[str, Floats]:
    """Dense templates at electrodes that have a position and no standard name."""
    if not names or not _is_dense(templates):
        return {}
    table = {name: i for i, own in enumerate(templates.electrodes) if (name := standard_name(own))}
    knots, sites = standard_sites(table), np.array([scalp.site(name) for name in names])
    fields = _DENSE_SPLINE.interpolation(knots, sites) @ templates.weights[list(table.values())]
    near = angles_between_deg(sites, knots).min(axis=1) <= _NEAR_DEG
    return {name: field for name, field, kept in zip(names, fields, near, strict=True) if kept}


def _spread(knots: Floats, sites: Floats, fields: Floats) -> Floats:
    return np.asarray(INTERPOLATION.interpolation(knots, sites) @ fields)


def _require_fit(templates: Templates, names: list[str], known: set[str]) -> None:
    """Standard names mean the same on every cap. Numbers do only if the two lists are alike."""
    unknown = [name for name in names if name not in known]
    present = {label_key(name) for name in names}
    lacking = [name for name in templates.electrodes if label_key(name) not in present]
    numbered = sum(not standard_name(name) for name in templates.electrodes)
    other_cap = (
        not _is_dense(templates)
        and numbered > len(templates.electrodes) / 2
        and len(lacking) > _LARGEST_SHARE_MISSING * len(templates.electrodes)
    )
    reasons = []
    if other_cap or (names and not known):
        count = f"{len(lacking)} of the templates' {len(templates.electrodes)} electrodes"
        reasons.append(f"the recording lacks {count} ({listing(lacking)})")
    if unknown and (reasons or len(unknown) > _LARGEST_SHARE_MISSING * len(names)):
        reasons.append(f"the templates lack {listing(unknown, most=25)}")
    if reasons:
        raise BrainwardError(", and ".join(reasons))


def _require_same_cap(templates: Templates, scalp: Scalp, places: dict[str, int]) -> None:
    """Caps of different makes number their electrodes alike, and put them elsewhere."""
    numbered = {name: index for name, index in places.items() if not standard_name(name)}
    if templates.positions is None or len(numbered) < FEWEST_ELECTRODES:
        return
    positions = templates.positions[list(numbered.values())]
    if not np.isfinite(positions).all() or (theirs := project_on_sphere(positions)) is None:
        return
    ours = np.array([scalp.site(name) for name in numbered])
    # Programs differ on the axes, so compare the caps in the turn that suits them best.
    left, _, right = np.linalg.svd(theirs.T @ ours)
    cosines = (unit_vectors(theirs @ left @ right) * ours).sum(axis=1)
    if (apart_deg := np.degrees(np.arccos(np.median(cosines).clip(-1, 1)))) > _OTHER_CAP_DEG:
        raise BrainwardError(
            f"the templates are for another cap, whose {listing(numbered, most=3)} lie about "
            f"{apart_deg:.0f}° from the recording's"
        )


def _require_enough(count: int) -> None:
    if count < FEWEST_ELECTRODES:
        raise BrainwardError(
            f"templates need {FEWEST_ELECTRODES} good electrodes or more, and the recording has "
            f"{count} of theirs"
        )


def _left_out(names: list[str]) -> list[str]:
    text = f"The templates lack {counted(len(names), 'electrode')}, left out: {listing(names)}."
    return [text] * bool(names)
