"""The arguments that choose a realistic head."""

import argparse

from ...core.anatomy.anatomy import load_anatomy
from ...core.errors import BrainwardError
from ...core.review.review import Review
from ...core.review.stored_anatomy import with_anatomy


def add_head_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--head",
        metavar="HEAD",
        help="for fitted sources and the cortex: sphere, template, an MNE forward file, or a BEM",
    )
    parser.add_argument("--trans", metavar="FILE", help="the BEM's transform from head to MRI")


def with_chosen_head(review: Review, arguments: argparse.Namespace) -> Review:
    head, trans = arguments.head, arguments.trans
    if trans and head in (None, "sphere"):
        raise BrainwardError("--trans goes with a BEM file as --head.")
    if head is None:
        return review
    return with_anatomy(review, None if head == "sphere" else load_anatomy(head, trans))
