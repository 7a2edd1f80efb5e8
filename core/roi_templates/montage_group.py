"""Templates as a montage: the group `kind = "templates"`, and a .mat file given as a montage."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..cortex.regularisation import typical_pieces
from ..errors import BrainwardError
from ..montage.group_kinds import SUPPLIED_KINDS, Supply
from ..montage.groups import Group
from ..montage.library import supply_file_kind
from ..montage.montage import Montage
from ..montage.scalp import Scalp
from ..recording.traces import Style
from ..signal.mixing import mix
from ..text import listing
from .atlas import atlas_templates, checked_atlas
from .files import load_templates
from .matching import centred, match
from .ridge import L_CURVE, Ridge, Rule, checked_rule, choice_notices
from .templates import Templates, without_side

_KEYS = ("file", "atlas", "regions", "lambda")
# The published templates are sums of many dipoles, so their traces are small beside other sources.
_FILE_GAIN = 4.0


@dataclass(frozen=True)
class TemplateRecipe:
    origin: Path | str
    regions: tuple[str, ...] | None = None
    rule: Rule = L_CURVE

    def templates(self) -> Templates:
        if isinstance(self.origin, Path):
            return load_templates(self.origin, self.regions)
        return atlas_templates(self.origin, self.regions)

    def supply(self, scalp: Scalp) -> Supply:
        templates = self.templates()
        matched = match(templates, scalp)
        ridge, weights = Ridge(centred(matched.fields)), centred(matched.weights)
        data = _typical(scalp, weights) if isinstance(self.rule, str) else weights[:, :0]
        chosen = ridge.choose(self.rule, *ridge.powers(data))
        pairs = list(dict.fromkeys(map(without_side, templates.regions)))
        rows = [replace(row, group=pairs.index(without_side(row.label))) for row in templates.rows]
        notices = (*matched.notices, *ridge.notices, *choice_notices(self.rule, chosen))
        return Supply(tuple(rows), ridge.inverse(chosen.value) @ weights, notices, str(chosen))

    def entry(self) -> dict[str, Any]:
        entry: dict[str, Any] = {
            "file" if isinstance(self.origin, Path) else "atlas": str(self.origin)
        }
        if self.regions:
            entry["regions"] = list(self.regions)
        return entry | {"lambda": self.rule}


def templates_montage(templates: Templates, regularisation: Rule = L_CURVE) -> Montage:
    """A montage with a trace for each region.

    Args:
        templates: From `load_templates` or `atlas_templates`.
        regularisation: "l-curve", "gcv", or λ as a share of the mean eigenvalue.
    """
    recipe = TemplateRecipe(templates.origin, templates.regions, checked_rule(regularisation))
    style = Style(gain=_FILE_GAIN if isinstance(templates.origin, Path) else 1.0)
    group = Group("templates", recipe=recipe, style=style)
    return Montage(templates.title, f"Templates: {templates.title}", (group,))


def read_montage(path: Path) -> Montage:
    return templates_montage(load_templates(path))


def read_group(entry: dict[str, Any], folder: Path | None) -> TemplateRecipe:
    if extra := entry.keys() - set(_KEYS):
        raise BrainwardError(f"the kind 'templates' takes no {listing(map(repr, sorted(extra)))}")
    if ("file" in entry) == ("atlas" in entry):
        raise BrainwardError("the kind 'templates' takes either 'file' or 'atlas'")
    regions = entry.get("regions")
    named = isinstance(regions, list) and regions and all(isinstance(r, str) for r in regions)
    if regions is not None and not named:
        raise BrainwardError(f"'regions' must be a list of names in quotes, not {regions!r}")
    origin: Path | str
    if "atlas" in entry:
        origin = checked_atlas(entry["atlas"])
    elif isinstance(entry["file"], str):
        origin = ((folder or Path()) / entry["file"]).absolute()
    else:
        raise BrainwardError(f"'file' must be a path in quotes, not {entry['file']!r}")
    rule = checked_rule(entry.get("lambda", L_CURVE))
    return TemplateRecipe(origin, tuple(regions) if regions else None, rule)


def _typical(scalp: Scalp, weights: Floats) -> Floats:
    """All of an average, or pieces from all over running EEG, of which each counts alike."""
    pieces = [mix(weights, piece) for piece in typical_pieces(scalp.recording)]
    pieces = [piece[:, np.isfinite(piece).all(axis=0)] for piece in pieces]
    return np.hstack([piece / (np.linalg.norm(piece) or 1) for piece in pieces])


SUPPLIED_KINDS["templates"] = read_group
supply_file_kind(".mat", read_montage)
