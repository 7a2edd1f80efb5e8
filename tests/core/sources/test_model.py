import json

import numpy as np
import pytest
from source_simulations import BASAL, averaged

from brainward.core import BrainwardError, Review, load_montage
from brainward.core.head.leadfield import BRAIN_RADIUS_M
from brainward.core.head.source import Source
from brainward.core.montage.source_model import Model
from brainward.core.review.operators import reviewed_montages, reviewed_operator
from brainward.core.review.review import changed, entries
from brainward.core.review.side_file import SideFile, dump, parse
from brainward.core.review.stored_models import (
    StoredModel,
    stored_head,
    stored_models,
    with_model,
    with_skull,
)
from brainward.core.sources.analysis import SourceAnalysis

ONE = Model([Source("A", (-0.04, 0.01, 0.02), (1, 1, 0))])


def test_a_mirror_image_follows_its_twin_and_stays_on_its_side():
    pair = ONE.mirrored("A")
    assert pair["A R"].directions[0] == pytest.approx((-(0.5**0.5), 0.5**0.5, 0))
    assert pair.moved("A R", (0.03, 0, 0.01))["A"].position_m == (-0.03, 0, 0.01)
    assert pair.moved("A R", (-0.03, 0, 0.01))["A R"].position_m == (0, 0, 0.01)
    assert pair.holding("A")["A R"].held
    assert pair.unpaired("A").moved("A", (0, 0, 0))["A R"].position_m == (0.04, 0.01, 0.02)
    assert pair.without("A R") == ONE


def test_a_drag_stops_at_the_brains_edge():
    position = np.array(ONE.moved("A", (0.3, 0, 0.4))["A"].position_m)
    assert 0.069 < np.linalg.norm(position) < BRAIN_RADIUS_M
    assert position[0] / position[2] == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda: ONE.renamed("A", " "), "needs a name"),
        (lambda: ONE.mirrored("A").renamed("A R", "A"), "More than one"),
        (lambda: ONE.with_source(Source("B")).renamed("A", "B 2"), "More than one"),
        (lambda: ONE.moved("B", (0, 0, 0)), "no source 'B'"),
        (lambda: ONE.moved("A", (0, np.nan, 0)), "position"),
        (lambda: ONE.split("A"), "Only a regional"),
        (lambda: ONE.moved("A", (0, 0, 0)).mirrored("A"), "midline"),
        (lambda: ONE.switched("A", False).montage(), "switched on"),
        (lambda: Source("A", (-40, 10, 20)), "outside the brain"),
        (lambda: Source("A", directions=(0, 0, 0)), "zero"),
        (lambda: Model([Source("A", pair=1)]), "mirrors it"),
    ],
)
def test_an_impossible_edit_gets_a_message(edit, cause):
    with pytest.raises(BrainwardError, match=cause):
        edit()


def test_a_fitted_model_comes_back_from_the_side_file_as_it_was():
    analysis = SourceAnalysis(averaged([BASAL], noise_uv=1), (-0.02, 0.02))
    model = analysis.with_component(analysis.fit(regional=1, symmetric=True).model)
    model = model.holding("RS1 L").switched("RS1 R", False).with_source(ONE["A"])
    stored = StoredModel(model, (-0.02, 0.02), True, ("alone", "mixed"), "Spike 1")
    review = with_skull(with_model(Review(), "key", stored), 0.01)
    read = parse(dump(SideFile(review))).review
    assert read == review
    assert stored_models(read) == {"key": stored}
    assert stored_head(read).skull_s_per_m == 0.01
    assert [montage.name for montage in reviewed_montages(read)] == ["Model", "Model + 25"]


def test_a_models_montage_never_takes_another_montages_name():
    review = Review()
    for key in "ab":
        review = with_model(
            review, key, StoredModel(Model(ONE.sources, "CSD"), montages=("alone",))
        )
    assert [m.name for m in reviewed_montages(review)] == ["CSD (model)", "CSD (model) (model)"]


@pytest.mark.parametrize(
    ("section", "text"),
    [
        ("models", "3"),
        ("models", '{"sources": []}'),
        ("models", '{"name": "M", "sources": [7]}'),
        ("models", '{"name": "M", "sources": [{"name": "A", "position_mm": [0, 0, 900]}]}'),
        ("models", '{"name": "M", "sources": [{"name": "A", "position_mm": ["1", 2, 3]}]}'),
        ("models", '{"name": "M", "sources": [{"name": "A", "topography": {"F7": [1], "F8": 2}}]}'),
        ("models", '{"name": "M", "sources": [], "window_s": [1]}'),
        ("artifacts", '{"on": true, "channels": ["Fp1"], "topographies": [[1, 2]]}'),
        ("artifacts", '{"on": true, "channels": ["Fp1"], "topographies": [null]}'),
        ("artifacts", "[]"),
        ("head", "-1"),
        ("head", '"thick"'),
    ],
)
def test_an_unreadable_entry_gets_a_notice_and_is_kept(simulation, section, text):
    review = changed(Review(), {(section, "skull_s_per_m"): json.loads(text)})
    review = with_model(review, "good", StoredModel(ONE, montages=("alone",)))
    operator = reviewed_operator(load_montage("source25"), simulation.recording, review)
    assert f"under '{section}' is kept but not used" in operator.notices[-1]
    assert np.array_equal(
        operator.matrix, load_montage("source25").operator(simulation.recording).matrix
    )
    assert len(reviewed_montages(review)) == 1
    assert entries(review, section)["skull_s_per_m"] == json.loads(text)
