import numpy as np
import pytest
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen
from scipy.ndimage import maximum_filter

from brainward.app.plotting import lines

WIDE, TALL = 1200, 160
BLACK = QColor("black")


def picture(draw, ratio=1, clip=None, paper="white"):
    """(rows, columns, red green blue)"""
    image = QImage(round(WIDE * ratio), round(TALL * ratio), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    image.fill(QColor(paper))
    with QPainter(image) as painter:
        if clip:
            painter.setClipRect(clip)
        draw(painter)
    values = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)
    return values[..., 2::-1].astype(float)


@pytest.fixture
def ink(qapp, monkeypatch):
    """From 0 to 1 for each pixel, as our own strokes leave it and not Qt's."""
    monkeypatch.setattr(lines, "_FEW_POINTS", 0)
    monkeypatch.setattr(lines, "_STEEP_PX", 100)

    def drawn(xs, ys, **options):
        with monkeypatch.context() as patch:
            patch.setattr(lines, "draw_line", None)
            black = [BLACK] * len(ys)
            return (
                1 - picture(lambda p: lines.draw_lines(p, xs, ys, black), **options)[..., 0] / 255
            )

    return drawn


def waves(xs):
    return np.array([50 + 30 * np.sin(xs / 9) * np.sin(xs / 70), 110 + 9 * np.sin(xs / 3.1)])


@pytest.mark.parametrize("ratio", [1, 1.25, 1.5, 2])
@pytest.mark.parametrize("step_px", [0.4, 0.6, 1, 2.3])
def test_strokes_lie_where_qt_draws_the_same_lines_and_are_as_dark(ink, step_px, ratio):
    xs = np.arange(-3, WIDE + 3, step_px)
    ours = ink(xs, waves(xs), ratio=ratio)
    by_qt = picture(lambda p: [lines.draw_line(p, xs, y, BLACK) for y in waves(xs)], ratio)
    theirs = 1 - by_qt[..., 0] / 255
    assert np.corrcoef(ours.ravel(), theirs.ravel())[0, 1] > 0.85
    assert ours.sum() == pytest.approx(theirs.sum(), rel=0.2)
    for one, other in ((ours, theirs), (theirs, ours)):
        assert (maximum_filter(one, 3)[other > 0.5] > 0.25).all()


@pytest.mark.parametrize("slope", [0, 0.07, -0.9, 3.5])
def test_a_straight_line_is_placed_to_a_fiftieth_of_a_pixel_and_evenly_dark(ink, slope):
    xs = np.arange(580, 620, 0.59)
    drawn = ink(xs, 80.3 + slope * (xs[None] - 600))
    if steep := abs(slope) > 1:
        drawn, middles = drawn[40:120].T, np.arange(40, 120) + 0.5
    else:
        drawn, middles = drawn[:, 585:615], np.arange(585, 615) + 0.5
    true = 600 + (middles - 80.3) / slope if steep else 80.3 + slope * (middles - 600)
    np.testing.assert_allclose(drawn.sum(axis=0), 1, atol=0.02)
    np.testing.assert_allclose(
        (np.arange(len(drawn)) + 0.5) @ drawn / drawn.sum(0), true, atol=0.02
    )


@pytest.mark.parametrize("step_px", [0.35, 0.59, 1.7])
@pytest.mark.parametrize("peak", [20.5, 140.5])
def test_a_spike_of_one_sample_reaches_its_peak_wherever_it_falls(ink, step_px, peak):
    xs = np.arange(0, WIDE, step_px)
    ys = np.full((1, len(xs)), 80.5)
    ys[0, 20::41] = peak
    drawn = ink(xs, ys)
    rows = sorted((80, int(peak)))
    assert (
        maximum_filter(drawn, (1, 5))[rows[0] : rows[1] + 1, xs[20::41].astype(int)] > 0.49
    ).all()
    assert (drawn[int(peak), xs[20::41].astype(int)] == 1).all()
    assert not drawn[: rows[0]].any()
    assert not drawn[rows[1] + 1 :].any()


def test_lines_that_cross_or_touch_do_not_wipe_each_other_out(ink):
    xs = np.arange(0, WIDE, 0.6)
    ys = np.array([y + size * np.sin(xs / y) for y, size in ((30, 1), (34, 1), (40, 35), (70, 9))])
    alone = np.array([ink(xs, y[None]) for y in ys])
    np.testing.assert_allclose(ink(xs, ys), 1 - (1 - alone).prod(axis=0), atol=0.02)


def test_nothing_is_drawn_outside_the_clip_and_all_within(ink):
    xs = np.arange(-50, WIDE + 50, 0.6)
    ys = np.array([80 + 150 * np.sin(xs / 40), -900 + 0 * xs, 900 + 0 * xs])
    whole, expected = ink(xs, ys), np.zeros((TALL, WIDE))
    expected[30:120, 100:700] = whole[30:120, 100:700]
    np.testing.assert_allclose(ink(xs, ys, clip=QRectF(100, 30, 600, 90)), expected, atol=0.005)
    assert not ink(xs[:50], ys[:, :50]).any()


def test_colours_and_opacity_are_mixed_as_qt_mixes_them(qapp):
    xs, heights = np.arange(0, WIDE, 0.6), (20.5, 60.5, 100.5)
    colours = [QColor(200, 30, 90), QColor(5, 250, 0, 140), QColor(0, 0, 255, 0)]
    ys = np.add.outer(heights, 0 * xs)

    def by_qt(painter):
        for y, colour in zip(heights, colours, strict=True):
            painter.setPen(QPen(colour, 1, c=Qt.PenCapStyle.FlatCap))
            painter.drawLine(QPointF(0, y), QPointF(WIDE, y))

    ours = picture(lambda p: lines.draw_lines(p, xs, ys, colours), paper="#40a0e0")
    np.testing.assert_allclose(ours, picture(by_qt, paper="#40a0e0"), atol=2)


def test_lines_with_missing_or_wild_values_are_drawn_beside_calm_ones(qapp):
    xs = np.arange(0, WIDE, 0.6)
    ys = np.add.outer([20.5, 60.5, 100.5, 140.5], 0 * xs)
    ys[1, 500:1000], ys[2, 1500], ys[3, 1200:1300] = np.nan, 1e30, np.inf
    dark = picture(lambda p: lines.draw_lines(p, xs, ys, [BLACK] * 4))[..., 0] < 160
    assert dark[20].all()
    assert dark[60, 2:298].all()
    assert not dark[60, 302:598].any()
    assert dark[155, 899:902].any()
    assert not dark[140, 722:778].any()
