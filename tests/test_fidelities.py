"""Cheap and dear solvers in one study."""

import numpy as np
import pytest
from support import SQUARE, rmse

import palc

LEVELS = palc.Fidelity({"coarse": 0.05, "fine": 1})
TEST = np.random.default_rng(0).random((500, 2))


def dear(x):
    return np.sin(9 * x[..., 0]) * np.cos(7 * x[..., 1]) + x[..., 0]


def laddered(cheap, cost):
    study = palc.Study([*SQUARE, LEVELS], seed=1, effort=0.2)
    return study.run(lambda x: dear(x) if x[2] else cheap(x), cost=cost, progress=False)


def test_a_cheap_solver_lowers_the_error_at_equal_cost():
    study = laddered(lambda x: 0.8 * dear(x) + 0.3 * x[1] - 1, 12)
    alone = palc.Study(SQUARE, seed=1, effort=0.2).run(dear, 12, progress=False)
    assert 11 <= study.cost <= 12 + 1e-9
    assert rmse(study, TEST, dear(TEST)) < 0.4 * rmse(alone, TEST, dear(TEST))
    assert rmse(study.surrogate(), TEST, study.predict(TEST)) < 0.05
    assert "coarse" in repr(study)


def test_a_misleading_solver_is_dropped():
    """Five pairs of noise pass for a correlation once in five times, so this is a rate."""
    rng = np.random.default_rng(0)
    studies = [laddered(lambda x: rng.normal(), 12) for _ in range(5)]
    assert sum(np.sum(study.x[:, 2] == 0) <= 12 and "dropped" in repr(study) for study in studies) >= 2


def test_a_table_of_cheap_runs_may_come_late():
    study = palc.Study([*SQUARE, LEVELS], seed=1, effort=0.1, n_initial=5)
    for _ in range(9):
        study.observe(x := study.suggest(fixed={"x3": "fine"}), dear(x))
    study.observe(np.c_[TEST[:70], np.zeros(70)], 2 * dear(TEST[:70]) + 1)
    assert rmse(study, TEST, dear(TEST)) < 0.25 * dear(TEST).std()


def test_old_coarse_runs_need_no_dear_twin():
    study = palc.Study([*SQUARE, LEVELS], seed=1, effort=0.2)
    study.observe(np.c_[TEST[:70], np.zeros(70)], dear(TEST[:70]) + 0.5)
    with pytest.raises(palc.ArgumentError, match='"fine", which has no result'):
        study.predict([0.5, 0.5])
    study.observe(np.c_[TEST[70:78], np.ones(8)], dear(TEST[70:78]))
    assert rmse(study, TEST, dear(TEST)) < 0.25 * dear(TEST).std()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: palc.Study([(0, 1), palc.Fidelity({"a": 0, "b": 1})]), "positive"),
        (lambda: palc.Study([(0, 1), palc.Fidelity({"a": 1})]), "2 to 5|two to five"),
        (lambda: palc.Study([(0, 1), LEVELS, LEVELS]), "one"),
        (lambda: palc.Study({"x": (0, 1), "mesh": LEVELS}).observe({"x": 0, "mesh": "medium"}, 1), "medium"),
        (lambda: palc.Study([(0, 1), LEVELS]).run(sum, cost=0.5), "one run"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(palc.ArgumentError, match=message):
        call()
