"""Is it safe, what is best, what matters, and can it be trusted?"""

import html.parser

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.stats import norm
from support import SQUARE, campaign, fitted, step

import palc
import palc.plot

QUICK = {"seed": 0, "effort": 0.1}
X = np.random.default_rng(0).random((40, 2))


def test_probability_agrees_with_the_intervals():
    study, at = fitted(X, step(X), **QUICK), [0.52, 0.5]
    study.configure(limits=np.ravel(study.interval(at, 0.7)))
    assert study.probability(at) == pytest.approx(0.7, abs=1e-6)


def test_exceedance_over_the_users_distribution():
    reference = np.random.default_rng(1).normal(0.5, 0.1, (20_000, 2))
    risk = fitted(X, X.sum(1), limits=(None, 1.3), reference=reference, **QUICK).exceedance()
    assert risk.lower < norm.sf(0.3 / np.sqrt(0.02)) < risk.upper < risk.lower + 0.006


def test_the_goal_limit_spends_runs_on_the_boundary():
    def truth(x):
        return np.sin(4 * x[..., 0]) + 3 * x[..., 1] ** 2

    study = palc.Study(SQUARE, limits=(None, 2), goal="limit", **QUICK).run(truth, 24, progress=False)
    at = np.random.default_rng(1).random((2000, 2))
    assert np.median(np.abs(study.y[12:] - 2)) < 0.25 * np.median(np.abs(truth(at) - 2))
    assert np.mean((study.probability(at) > 0.5) != (truth(at) < 2)) < 0.005


def test_failures_are_foreseen():
    study = palc.Study(SQUARE, **QUICK)
    study.observe(X, np.where(X[:, 0] > 0.7, np.nan, X[:, 1]), missing="fail")
    safe, doomed = study.failure_probability([[0.2, 0.5], [0.95, 0.5]])
    assert safe < 0.1 < 0.9 < doomed


@pytest.mark.parametrize(("q", "noise"), [(1, 0), (4, 0), (1, 0.01)])
def test_the_best_design_under_a_limit(q, noise):
    rng = np.random.default_rng(0)
    study = palc.Study(SQUARE, outputs=["lift", "drag"], limits={"drag": (None, 0.5)}, **QUICK)
    study.configure(goal="maximize", objective="lift")
    while len(study.y) < 28:
        x = study.suggest(q)
        study.observe(x, np.c_[x.sum(1), (x**2).sum(1)] + rng.normal(0, noise, (q, 2)))
    best = study.best()
    assert best.likely
    assert best.x @ best.x <= 0.5 + noise
    assert best.x.sum() == pytest.approx(1, abs=0.005 + 3 * noise)


def test_an_optimum_on_the_edge_of_a_jump_after_a_change_of_goal():
    study = palc.Study([(0, 1)], **QUICK).run(lambda x: x[0] * (x[0] < 0.7), 12, progress=False)
    study.configure(goal="maximize")
    assert 0.69 < study.run(lambda x: x[0] * (x[0] < 0.7), 24, progress=False).best().x[0] < 0.7


@pytest.mark.parametrize("seed", range(3))
def test_the_best_design_keeps_out_of_the_zone_where_runs_fail(seed):
    def truth(x):
        return np.nan if x.sum() < 0.5 else x[0] + 2 * x[1]

    study = palc.Study(SQUARE, goal="minimize", seed=seed, effort=0.1).run(truth, 36, progress=False)
    assert truth(study.best().x) <= study.y.min() + 0.01


def test_an_output_without_results_answers_no_question(tmp_path):
    options = {"limits": {"drag": (None, 2500)}, "goal": "minimize", "objective": "lift", "tolerance": 5}
    study = fitted(X, np.c_[X[:, 0], np.full(40, np.nan)], outputs=["lift", "drag"], **options, **QUICK)
    for ask in (study.best, study.exceedance, lambda: study.probability(X)):
        with pytest.raises(palc.ArgumentError, match='"drag", which has no result'):
            ask()
    study.report(tmp_path / "report.html")
    assert "at most 2500, no results yet" in (tmp_path / "report.html").read_text()
    assert not study.stop_reason


def test_runs_go_elsewhere_once_the_optimum_is_pinned_down():
    study = palc.Study(SQUARE, goal="minimize", **QUICK).run(lambda x: ((x - 0.3) ** 2).sum(), 24, progress=False)
    assert study.y.min() < 1e-7
    assert np.median(np.linalg.norm(study.suggest(6) - 0.3, axis=1)) > 0.1


def test_best_says_when_nothing_meets_the_limits():
    with pytest.warns(UserWarning, match="no design is likely"):
        best = fitted(X, X.sum(1), limits=(5, None), **QUICK).best()
    assert (best.likely, best.x.tolist()) == (False, pytest.approx([1, 1], abs=0.01))


def test_sobol_indices_of_a_known_function():
    x = np.random.default_rng(0).uniform(-1, 1, (50, 4))
    found = fitted(x, x[:, 0] + 3 * x[:, 1] * x[:, 2], dict.fromkeys("abcd", (-1, 1)), **QUICK).sensitivity()
    np.testing.assert_allclose([found.first, found.total], [[0.25, 0, 0, 0], [0.25, 0.75, 0.75, 0]], atol=0.02)
    assert found["b"].total == found.total[1]
    assert 0 < found["b"].total_sd < 0.02


def test_the_text_shows_what_is_known_and_starts_no_long_fit():
    y = X.sum(1) + 50 * (np.arange(40) == 3)
    study = fitted(X, y, [(0, 0.9), (0, 1)], **QUICK)
    study.error()
    for text in (repr(study), study._repr_html_()):
        assert all(word in text.lower() for word in ("rmse", "region", "suspect", "outside"))
    x = np.random.default_rng(0).random((3000, 2))
    assert "rmse" not in repr(fitted(x, step(x))).lower()


def test_the_report_stands_alone_and_names_stay_text(tmp_path):
    class Tags(html.parser.HTMLParser):
        def handle_starttag(self, tag, attributes):
            seen.update([tag, *dict(attributes)])

    seen, name = set(), '<script src="x">'
    study = fitted(X, step(X), {name: (0, 1), "b": (0, 1)}, outputs=["<img>"], limits=(None, 2), **QUICK)
    study.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    Tags().feed(page)
    assert "svg" in seen
    assert not seen & {"script", "img", "link", "src", "href"}
    assert name in html.unescape(page)


def test_a_picture_slices_through_the_inputs_that_matter():
    x = np.random.default_rng(0).random((30, 4))
    study = fitted(x, 3 * x[:, 1] + x[:, 3], limits=(None, 2), **QUICK)
    study.suggest()
    axes = palc.plot.fit(study, at={"x1": 0.125})
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("x2", "x4")
    assert "x1 = 0.125" in axes.get_title()
    assert {text.get_text() for text in axes.get_legend().get_texts()} == {"runs", "pending", "limit"}
    assert len({panel.get_ylim() for panel in palc.plot.slices(study).axes}) == 1
    assert palc.plot.sensitivity(study).get_yticklabels()[-1].get_text() == "x2"
    plt.close("all")


def test_the_learning_curve_says_what_it_shows():
    study = campaign(13, effort=0)
    assert "estimated" in palc.plot.learning_curve(study).get_ylabel()
    study.configure(test_x=X, test_y=step(X))
    assert "test" in palc.plot.learning_curve(study).get_ylabel()
    plt.close("all")


def test_best_keeps_its_direction_when_the_goal_moves_on(tmp_path):
    study = palc.Study([(0, 1)], goal="maximize", seed=0, effort=0.1).run(lambda x: x[0], 11, progress=False)
    study.configure(goal="accuracy")
    study.save(tmp_path / "s")
    assert palc.Study.load(tmp_path / "s").best().x[0] > 0.95
    study.configure(goal="minimize")
    study.configure(goal="accuracy")
    assert study.best().x[0] < 0.05
