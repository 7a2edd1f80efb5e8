"""Choosing the head in which sources are fitted and imaged."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ...core.anatomy.anatomy import TEMPLATE, Anatomy, load_anatomy
from ...core.errors import BrainwardError
from ...core.review.stored_anatomy import stored_anatomy, with_anatomy
from ..case import Case
from ..window.choosing import choose_to_open

if TYPE_CHECKING:
    from ..window.window import Window

HEADS = {"sphere": "Sphere", "template": "Template head", "own": "Own anatomy…"}

_FILES = {"MNE forward solution or BEM": (".fif", ".fif.gz")}


def head_in_use(case: Case) -> str:
    anatomy = stored_anatomy(case.review)
    return "template" if anatomy == TEMPLATE else "own" if anatomy else "sphere"


def choose_head(window: Window, which: str) -> None:
    case = window.case
    assert case
    if which != "own":
        _use(window, case, TEMPLATE if which == "template" else None)
        return
    if not (path := choose_to_open(window, "A forward solution, or a BEM", _FILES)):
        return
    trans = None
    if "bem" in path.name.lower() and "fwd" not in path.name.lower():
        trans = choose_to_open(window, "The BEM's transform", {"MNE transform": (".fif",)})
        if not trans:
            return
    scalp = case.scalp()

    def work(progress: object) -> Anatomy:
        anatomy = load_anatomy(path, trans)
        try:
            anatomy.conductor(scalp)
        except BrainwardError as error:
            raise BrainwardError(f"Cannot use the anatomy: {error}.") from error
        return anatomy

    title = "Solving the head" if trans else "Reading the head"
    window.jobs.start(title, work, partial(_use, window, case))


def _use(window: Window, case: Case, anatomy: Anatomy | None) -> None:
    case.edit("Change the head", with_anatomy(case.review, anatomy))
    notices = anatomy.model.notices if anatomy and anatomy != TEMPLATE else ()
    window.say(f"The head is now: {anatomy or 'the sphere'}. Sources stay put until fitted again.")
    for notice in notices:
        window.warn(notice, topic="head")
