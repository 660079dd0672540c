"""Quick forms of the accuracy benchmark, and properties of the automatic partition."""

import itertools

import numpy as np
import pytest
from campaign import geometric_mean, on_function, sobol
from problems import PROBLEMS
from support import SQUARE, fitted, rmse, step

import palc


def error(name, seeds, batch=1, **options):
    return geometric_mean(on_function(name, seed, options, batch).rmse for seed in range(seeds))


def test_palc_with_the_papers_cut_reaches_the_papers_error():
    errors = [on_function("paper1d", seed, {"partition": lambda x: x[:, 0] > 0.5}).rmse for seed in range(10)]
    assert np.mean(errors) <= 0.048


@pytest.mark.parametrize(
    ("name", "ratio"), [("paper1d", 0.2), ("jump2d", 0.25), ("borehole", 1), ("oblique_wave", 0.25)]
)
def test_the_default_beats_one_gp(name, ratio):
    assert error(name, 2) < ratio * error(name, 2, strategy="alc")


def test_a_campaign_keeps_the_regions_that_it_has_found():
    problem, at = PROBLEMS["idle_inputs"], sobol(8)
    study = palc.Study([(0, 1)] * 8, seed=0, test_x=at, test_y=problem.truth(at))
    errors = study.run(problem.truth, 80, progress=False).learning_curve()[1]
    assert errors[-25:].max() < 0.1


def test_batches_lose_little():
    assert error("higdon", 5, batch=4) < 1.5 * error("higdon", 5)


@pytest.mark.parametrize("recipe", ["gradient", "cluster"])
def test_the_papers_recipes_separate_a_rough_raised_half(recipe):
    x = np.linspace(0, 1, 40)[:, None]
    study = fitted(x, np.where(x > 0.5, 9 + (-1) ** np.arange(40)[:, None], 0), partition=recipe, n_regions=2)
    assert study.region([0.1, 0.3, 0.7, 0.9]).tolist() == [0, 0, 1, 1]


def test_a_region_without_points_attracts_runs():
    x = np.random.default_rng(0).random((15, 2)) * [0.7, 1]
    study = fitted(x, x.sum(1), partition=lambda x: x[:, 0] > 0.8)
    for _ in range(2):
        point = study.suggest()
        assert point[0] > 0.8
        study.observe(point, point.sum())


def test_insight_is_in_the_users_units():
    rng = np.random.default_rng(1)
    x = rng.uniform(0, 1000, (120, 1))
    noise = np.where(x[:, 0] > 600, 3, 0.1)
    y = np.where(x[:, 0] > 600, 200, 10 * np.sin(x[:, 0] / 30)) + noise * rng.standard_normal(120)
    study = fitted(x, y, [(0, 1000)])
    (left, right), certainty = study.region([200, 900], return_certainty=True)
    found = {region.label: region for region in study.regions()}
    assert (len(found), certainty.min()) == (2, pytest.approx(1, abs=0.1))
    assert np.sqrt([found[left].noise_variance, found[right].noise_variance]) == pytest.approx([0.1, 3], rel=0.35)
    assert 40 < found[left].lengths[0] < 300
    assert found[right].n_observed == (x > 600).sum()
    assert found[left].variance_share + found[right].variance_share == pytest.approx(1)
    gap = np.linspace(x[x <= 600].max(), x[x > 600].min(), 21)
    assert study.region(gap, return_certainty=True)[1].min() < 0.7


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["grid", "replicates", "noise"])
def test_no_confident_false_split(kind, seed):
    rng = np.random.default_rng(seed)
    x = {
        "grid": np.array(list(itertools.product(np.linspace(0, 1, 4 + seed), repeat=2))),
        "replicates": np.repeat(rng.random((12, 2)), 4, 0),
        "noise": rng.random((50, 2)),
    }[kind]
    y = (kind != "noise") * (np.sin(3 * x[:, 0]) + x[:, 1] ** 2) + 0.03 * rng.standard_normal(len(x))
    labels, certainty = fitted(x, y, seed=seed).region(x, return_certainty=True)
    assert len(set(labels[certainty > 0.9])) <= 1


@pytest.mark.parametrize("seed", range(3))
def test_units_change_nothing(seed):
    rng = np.random.default_rng(seed)
    x, at = rng.random((35, 2)), rng.random((50, 2))
    y = step(x) + 0.01 * rng.standard_normal(35)
    scale, shift = np.array([1e-9, 3e7]), np.array([4e-9, -1e9])
    plain = fitted(x, y)
    other = fitted(x * scale + shift, 1e-12 * y + 5e-11, np.column_stack([shift, scale + shift]))
    mean, sd = other.predict(at * scale + shift, return_std=True)
    np.testing.assert_allclose([(mean - 5e-11) * 1e12, sd * 1e12], plain.predict(at, return_std=True), atol=1e-6)
    np.testing.assert_allclose((other.suggest() - shift) / scale, plain.suggest(), atol=1e-6)


def test_thousands_of_points_are_fitted_with_their_jump():
    rng = np.random.default_rng(0)
    x, at = rng.random((1100, 2)), rng.random((2000, 2))
    assert rmse(fitted(x, step(x)), at, step(at)) < 0.06


def test_weights_draw_the_runs():
    reference = np.random.default_rng(0).random((600, 2))
    study = palc.Study(SQUARE, seed=0, reference=reference, weights=reference[:, 0] < 0.3)
    study.run(lambda x: np.sin(9 * x[0]) * np.cos(8 * x[1]), 24, progress=False)
    assert (study.x[12:, 0] < 0.35).sum() >= 10


@pytest.mark.parametrize(("options", "n"), [({"n_initial": 9}, 9), ({"strategy": "lhd", "budget": 14}, 14)])
def test_the_opening_is_a_latin_hypercube(options, n):
    study = palc.Study(SQUARE, **options)
    x = np.vstack([study.suggest(n - 2), study.suggest(), study.suggest()])
    assert (np.sort(np.floor(x * n), 0) == np.arange(n)[:, None]).all()
