"""Choosing the head in which sources are fitted and imaged."""

from functools import partial

from ....core.anatomy.anatomy import TEMPLATE, Anatomy, load_anatomy
from ....core.errors import BrainwardError
from ....core.review.stored_anatomy import stored_anatomy, with_anatomy
from ...state.session import Session
from ...window.file_dialogs import choose_to_open
from ...window.window import Window

HEADS = {"sphere": "Sphere", "template": "Template head", "own": "Own anatomy…"}

_FILES = {"MNE forward solution or BEM": (".fif", ".fif.gz")}


def head_in_use(session: Session) -> str:
    anatomy = stored_anatomy(session.review)
    return "template" if anatomy == TEMPLATE else "own" if anatomy else "sphere"


def choose_head(window: Window, which: str) -> None:
    session = window.session
    assert session
    if which != "own":
        _use(window, session, TEMPLATE if which == "template" else None)
        return
    if not (path := choose_to_open(window, "A forward solution, or a BEM", _FILES)):
        return
    trans = None
    if "bem" in path.name.lower() and "fwd" not in path.name.lower():
        trans = choose_to_open(window, "The BEM's transform", {"MNE transform": (".fif",)})
        if not trans:
            return
    scalp = session.scalp()

    def work(progress: object) -> Anatomy:
        anatomy = load_anatomy(path, trans)
        try:
            anatomy.conductor(scalp)
        except BrainwardError as error:
            raise BrainwardError(f"Cannot use the anatomy: {error}.") from error
        return anatomy

    title = "Solving the head" if trans else "Reading the head"
    window.jobs.start(title, work, partial(_use, window, session))


def _use(window: Window, session: Session, anatomy: Anatomy | None) -> None:
    session.edit("Change the head", with_anatomy(session.review, anatomy))
    notices = anatomy.model.notices if anatomy and anatomy != TEMPLATE else ()
    window.say(f"The head is now: {anatomy or 'the sphere'}. Sources stay put until fitted again.")
    for notice in notices:
        window.warn(notice, topic="head")
