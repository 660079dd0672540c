"""Bad input gets an error that names the cause, and changes nothing."""

import numpy as np
import pytest
from support import SQUARE, campaign, fitted, state, step

import palc


@pytest.mark.parametrize(
    ("bounds", "options", "message"),
    [
        ([(1, 0)], {}, r"bounds of input 1 of 1 are \(1, 0\)"),
        ({"mach": (2, 2)}, {}, r'"mach" are \(2, 2\)'),
        ([(0, np.inf)], {}, r"bounds.*\+Inf"),
        ([], {}, "bounds"),
        ([0, 1], {}, "pair for each input"),
        ([(0, 1)] * 101, {}, "101 inputs"),
        ({"a\tb": (0, 1)}, {}, "printable"),
        (SQUARE, {"kernal": "rbf"}, 'unknown option "kernal"'),
        (SQUARE, {"kernel": "cubic"}, 'kernel is "cubic"'),
        (SQUARE, {"partition": 3}, "partition is 3"),
        (SQUARE, {"partition": ([[0, 0]], [0.5])}, "label 1 of 1 is 0.5"),
        (SQUARE, {"seed": -1}, 'seed is "-1"'),
        (SQUARE, {"threads": 0}, "threads is 0"),
        (SQUARE, {"budget": 2.5}, "budget is 2.5"),
        (SQUARE, {"strategy": "lhd"}, "needs a budget"),
        (SQUARE, {"n_regions": 3}, "n_regions is 3"),
        (SQUARE, {"candidates": [[0, 2]]}, "candidates: in row 1 of 1, input 2 of 2 is 2"),
        (SQUARE, {"candidates": np.empty((0, 2))}, r"candidates.*\(0, 2\)"),
        (SQUARE, {"reference": [[0, 0]], "weights": [1, 1]}, "weights has 2 values"),
        (SQUARE, {"reference": [[0, 0]], "weights": [-1]}, "weights is -1"),
        (SQUARE, {"hyperparameters": {"variance": 1}}, "lengths must be"),
        (SQUARE, {"hyperparameters": {"variance": 1, "lengths": [1, 0]}}, "lengths is 0"),
        (SQUARE, {"hyperparameters": {"nugget": 1}}, "nugget"),
        (SQUARE, {"log_inputs": True}, "to have a logarithm"),
        (SQUARE, {"log_inputs": [0, 1]}, r"log_inputs is \[0, 1\]"),
        (SQUARE, {"test_x": [[0, 0]], "test_y": [0], "metric": "mre"}, "test_y: value 1 is 0"),
    ],
)
def test_bad_options(bounds, options, message):
    with pytest.raises(palc.ArgumentError, match=message):
        palc.Study(bounds, **options)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("observe", ([[0, 0], [0.5, np.nan]], [1, 2]), "x: in row 2 of 2, input 2 of 2 is NaN"),
        ("observe", ([[0, 0], [1, 1]], [1, np.inf]), r"y: value 2 is \+Inf"),
        ("observe", ([0, 0], np.ma.masked), "y: value 1 is NaN"),
        ("observe", ([0, 0, 0], 1), r"x has shape \(1, 3\)"),
        ("observe", ([[0, 0]], [1, 2]), r"y has shape \(2,\)"),
        ("observe", ([[0, 0], [1]], [1, 2]), "equal length"),
        ("observe", ([0, 0], "1"), "y is '1'"),
        ("observe", ([0, 1j], 1), "real numbers"),
        ("observe", ([0, 1e9], 1), r"1e\+09, but its bounds are \(0, 1\)"),
        ("observe", (np.zeros((10_000, 2)), np.zeros(10_000)), "limit of each is 10000"),
        ("predict", (np.zeros((2, 2, 2)),), r"shape \(2, 2, 2\)"),
        ("score", ([np.inf, 0],), r"\+Inf"),
        ("interval", ([0, 0], 95), "level is 95"),
        ("suggest", (0,), "q is 0"),
        ("suggest", (2.5,), "q is 2.5"),
        ("suggest", (1001,), "q is 1001"),
        ("suggest", (10**15,), "more than the limit"),
        ("withdraw", ([0.123, 0.456],), "not a pending"),
        ("correct", (99, 1), "index is 99"),
        ("correct", (0, np.nan), "NaN"),
        ("remove", (-99,), "index is -99"),
        ("run", (step,), "never end"),
        ("save", ("a\0b",), "null"),
    ],
)
def test_bad_calls(method, arguments, message):
    study = campaign(5)
    before = state(study)
    with pytest.raises(palc.Error, match=message) as caught:
        getattr(study, method)(*arguments)
    assert isinstance(caught.value, ValueError)
    assert state(study) == before


@pytest.mark.parametrize(
    ("partition", "message"),
    [
        (lambda x: 1 / 0, "ZeroDivisionError"),
        (lambda x: None, "None"),
        (lambda x: [0], r"shape \(1,\)"),
        (lambda x: x[:, 0] * np.nan, "label 1 of 13 is NaN"),
        (lambda x: x[:, 0], "whole number"),
        (lambda x: np.arange(len(x)), "more than 256 different labels"),
    ],
)
def test_bad_partition_functions_lose_nothing(partition, message):
    x = np.random.default_rng(0).random((13, 2))
    study = fitted(x, step(x), partition=partition)
    before = state(study)
    with pytest.raises(palc.ArgumentError, match=f"partition.*{message}"):
        study.suggest()
    assert state(study) == before
    study.configure(partition="none")
    assert (study.suggest() == fitted(x, step(x), partition="none").suggest()).all()


def test_a_value_without_a_logarithm():
    study = palc.Study({"current": (1e-9, 1)}, log_inputs=["current"], log_output=True)
    with pytest.raises(palc.ArgumentError, match=r"y: value 1 is 0.*logarithm"):
        study.observe(0.5, 0)
    with pytest.raises(palc.ArgumentError, match=r'"current" is -1.*logarithm'):
        study.predict(-1)


def test_permanent_options_cannot_change():
    with pytest.raises(palc.ArgumentError, match="seed cannot change"):
        campaign(2).configure(seed=8)


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.int16,
        np.float32,
        np.asfortranarray,
        lambda a: np.repeat(a, 2, 0)[::2],
        lambda a: a.astype(">f8"),
    ],
)
def test_ordinary_array_types(convert):
    x = np.random.default_rng(0).integers(0, 9, (12, 2)).astype(float)
    want = fitted(x, x.sum(1), [(0, 9)] * 2).predict(x)
    assert (fitted(convert(x), convert(x.sum(1)), [(0, 9)] * 2).predict(convert(x)) == want).all()


def test_runs_outside_the_bounds_are_kept_and_used():
    x = np.array([[-1e-16], [1 + 1e-9], [-0.2], [1.5], [0.5], [1.2]])
    study = fitted(x, 3 * x, n_initial=0)
    assert (study.x == x).all()
    assert study.predict(1.35) == pytest.approx(4.05, abs=0.02)
    assert 0 <= study.suggest()[0] <= 1


def test_the_partition_function_sees_the_users_own_numbers():
    seen = set()
    x = np.random.default_rng(0).uniform(0.1, 0.7, (30, 1)).round(3)
    fitted(x, x, [(0.03, 0.77)], partition=lambda x: seen.update(x[:, 0]) or np.zeros(len(x))).predict(x)
    assert seen == set(x[:, 0])
