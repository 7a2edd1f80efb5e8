"""The arguments that say how a recording is seen: montage, filters and the spline for CSD."""

import argparse
from collections.abc import Callable
from typing import get_args

from ...core.head.splines import Spline
from ...core.montage.library import list_montages, load_montage
from ...core.montage.montage import Montage
from ...core.review.operators import reviewed_montages
from ...core.review.review import Review
from ...core.signal.filters import NO_FILTERS, Filters, Phase
from .console import number


def add_signal_arguments(parser: argparse.ArgumentParser, *, default: str) -> None:
    add_filter_arguments(parser.add_argument, f"in Hz, where 0 is off; by default {default}")
    parser.add_argument("--csd-m", type=int, metavar="M", help="the spline's stiffness, 2 to 7")
    parser.add_argument("--csd-lambda", type=number, metavar="L", help="the spline's smoothing")


def chosen_filters(arguments: argparse.Namespace, default: Filters = NO_FILTERS) -> Filters:
    low_hz, high_hz = arguments.filter or (default.low_hz, default.high_hz)
    return Filters(low_hz or None, high_hz or None, arguments.notch or None, arguments.phase)


def chosen_spline(arguments: argparse.Namespace, montage: Montage) -> Spline:
    return Spline(
        montage.spline.m if arguments.csd_m is None else arguments.csd_m,
        montage.spline.smoothing if arguments.csd_lambda is None else arguments.csd_lambda,
    )


def chosen_montage(name: str, review: Review) -> Montage:
    """A montage of the review's source models, or else a montage by its name or file."""
    known = {montage.name: montage for montage in [*reviewed_montages(review), *list_montages()]}
    return known.get(name) or load_montage(name)


def add_filter_arguments(add: Callable[..., object], band_help: str) -> None:
    """What `chosen_filters` reads. `add` is the `add_argument` of a parser or of a group."""
    add("--filter", nargs=2, type=number, metavar=("LOW", "HIGH"), help=band_help)
    add("--notch", type=number, metavar="HZ", help="the mains frequency")
    add("--phase", choices=get_args(Phase), default="zero", help="of the filters")
