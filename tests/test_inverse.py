"""The options of match against SciPy's exact solvers, and calibration against exact posteriors."""

import dataclasses
import itertools
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.optimize import linprog, lsq_linear, minimize

import palc
import palc.plot

NAMES = ["f1", "f2", "f3", "f4"]
NODES = np.linspace(0, 1, 21)
SENSORS = np.linspace(0.03, 0.96, 9)
LOAD = np.array([1.0, 0.5, 0.8, 0.3])
TRUTH = np.array([0.3, -0.2, 0.4, 0.1])
BOX = (np.full(4, -1.0), np.full(4, 1.0))


def influence(places):
    """The shape is linear in the forces: (places, components, forces)."""
    gaps = places[:, None] - np.array([0.1, 0.4, 0.6, 0.9])
    return np.stack([np.exp(-((gaps / 0.35) ** 2)), 0.5 * np.sin(3 * gaps)], axis=1)


def shape(x, places=NODES):
    return influence(places) @ x


def solve(x):
    return {"shape": shape(x), "load": LOAD @ x}


def wanted(places=NODES):
    """A target that no forces reach."""
    return shape(np.array([0.7, -0.3, 0.5, 0.2]), places) + 0.1 * np.cos(7 * places[:, None] + [0, 1])


MATRIX, TARGET = influence(NODES).reshape(-1, 4), wanted().ravel()


def new_study(**options):
    outputs = ["load", palc.Field("shape", NODES, (21, 2))]
    return palc.Study(dict.fromkeys(NAMES, (-1, 1)), outputs=outputs, seed=1, effort=0.1, **options)


@pytest.fixture(scope="module")
def study():
    study = new_study()
    for x in np.random.default_rng(0).uniform(-1, 1, (40, 4)):
        study.observe(x, solve(x))
    return study


@pytest.fixture(scope="module", params=["study", "surrogate"])
def model(request, study, tmp_path_factory):
    if request.param == "study":
        return study
    path = tmp_path_factory.mktemp("inverse") / "model.json"
    study.surrogate().save(path)
    return palc.Surrogate.load(path)


def mean_square(x):
    return np.mean((MATRIX @ x - TARGET) ** 2)


def least(objective, *inequalities, bounds=BOX):
    constraints = [{"type": "ineq", "fun": each} for each in inequalities]
    found = minimize(
        objective, np.zeros(4), method="SLSQP", bounds=np.transpose(bounds), constraints=constraints, tol=1e-12
    )
    return found.x


def least_largest_gap(bounds, most_load=1e9):
    ones = np.ones((len(TARGET), 1))
    rows = np.block([[MATRIX, -ones], [-MATRIX, -ones], [LOAD, 0]])
    return linprog([0, 0, 0, 0, 1], rows, np.r_[TARGET, -TARGET, most_load], bounds=[*bounds, (0, None)]).fun


def subsets(count, rest=(0, 0, 0, 0)):
    """The bounds for each choice of the inputs that may leave rest."""
    for free in itertools.combinations(range(4), count):
        yield [(-1, 1) if j in free else (rest[j], rest[j]) for j in range(4)]


def assert_near(x, exact, atol=0.01):
    np.testing.assert_allclose(x, exact, rtol=0, atol=atol)


# Shape control


def test_sensors_off_the_nodes_with_some_missing(model):
    values = wanted(SENSORS)
    values[[1, 4], [0, 1]] = np.nan
    seen = ~np.isnan(values)
    exact = lsq_linear(influence(SENSORS)[seen], values[seen], BOX).x
    assert_near(model.match({"shape": palc.At(SENSORS, values)}).x, exact)


@pytest.mark.parametrize("size", [(), (2,), (21, 1), (21, 2)])
def test_weights(model, size):
    weights = np.linspace(0.1, 3, int(np.prod(size))).reshape(size) ** 2
    roots = np.sqrt(np.broadcast_to(weights, (21, 2))).ravel()
    exact = lsq_linear(MATRIX * roots[:, None], TARGET * roots, BOX).x
    assert_near(model.match({"shape": wanted()}, weights=np.squeeze(weights)).x, exact)


def test_the_largest_gap(model):
    found = model.match({"shape": wanted()}, norm="max")
    assert np.abs(MATRIX @ found.x - TARGET).max() < 1.02 * least_largest_gap([(-1, 1)] * 4)


@pytest.mark.parametrize("rest", [None, [0.2, 0.2, -0.5, 0]])
def test_a_penalty(model, rest):
    centre = np.zeros(4) if rest is None else np.array(rest)
    exact = least(lambda x: mean_square(x) + 0.5**2 * np.mean(((x - centre) / 2) ** 2))
    found = model.match({"shape": wanted()}, penalty=0.5, rest=rest)
    assert_near(found.x, exact)
    assert (found.rest == centre).all()


@pytest.mark.parametrize("count", [0, 1, 2, 3])
def test_a_few_actuators(model, count):
    rest = [0, 0.1, 0, 0]
    designs = [least(mean_square, bounds=np.transpose(bounds)) for bounds in subsets(count, rest)]
    found = model.match({"shape": wanted()}, at_most=count, rest={"f2": 0.1})
    assert np.count_nonzero(found.x != rest) <= count
    assert mean_square(found.x) < 1.01 * min(map(mean_square, designs))


def test_bounds_by_name_and_whole(model):
    exact = lsq_linear(MATRIX, TARGET, ([-1, 0.1, -1, -1], [0.4, 0.5, 1, 1])).x
    for bounds in ({"f1": (None, 0.4), "f2": (0.1, 0.5)}, [(-1, 0.4), (0.1, 0.5), (None, None), (-1, 1)]):
        found = model.match({"shape": wanted()}, bounds=bounds)
        assert_near(found.x, exact)
        assert found.rest.tolist() == [0, 0.1, 0, 0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("confidence", [None, 0.6, 0.99])
def test_a_limit_that_binds_is_used_and_not_overstepped(model, confidence):
    exact = least(mean_square, lambda x: 0.5 - LOAD @ x)
    found = model.match({"shape": wanted()}, limits={"load": (None, 0.5)}, confidence=confidence)
    assert_near(found.x, exact)
    assert found.likely
    assert found.y <= 0.5
    assert found.probability >= (confidence or 0.5) - 1e-3
    assert model.match({"shape": wanted()}).y > 0.8  # the limit was for that call alone


def test_noise_leaves_a_perfect_part_nearly_alone(model):
    noises = np.random.default_rng(1).normal(0, 0.05, (7, 21, 2))
    forces = [np.linalg.norm(model.match({"shape": noise}, noise_sd=0.05).x) for noise in noises]
    unguarded = [np.linalg.norm(lsq_linear(MATRIX, noise.ravel(), BOX).x) for noise in noises]
    assert np.median(forces) < 0.3 * np.median(unguarded)


def test_noise_gives_the_nearest_to_rest_of_equally_good_designs(model):
    found, best = model.match({"shape": wanted()}, noise_sd={"shape": 0.1}), least(mean_square)
    assert 0 < mean_square(found.x) - mean_square(best) < 0.1**2
    assert_near(found.x, least(lambda x: x @ x, lambda x: 100 * (mean_square(found.x) - mean_square(x))), 0.02)


def test_options_combine(model):
    found = model.match({"shape": wanted()}, norm="max", at_most=2, limits=(None, 0.6))
    exact = min(least_largest_gap(bounds, 0.6) for bounds in subsets(2))
    assert np.count_nonzero(found.x) <= 2
    assert LOAD @ found.x < 0.601
    assert np.abs(MATRIX @ found.x - TARGET).max() < 1.02 * exact


@pytest.mark.parametrize("places", [NODES, SENSORS])
def test_a_second_step_corrects_for_the_real_part(model, places):
    def placed(values):
        return {"shape": values if places is NODES else palc.At(places, values)}

    def real(x):
        return 1.15 * shape(x, places)

    target = shape(TRUTH, places)
    first = model.match(placed(target))
    second = model.match(placed(target), after=(first.inputs, placed(real(first.x))))
    assert np.linalg.norm(real(second.x) - target) < 0.25 * np.linalg.norm(real(first.x) - target)


def test_typical_targets_are_saved_and_replaced(tmp_path):
    typical = [{"shape": shape(TRUTH)}, {"shape": palc.At(SENSORS, shape(TRUTH + 0.1, SENSORS))}]
    new_study(goal="match", target=typical).run(solve, 22, progress=False).save(tmp_path / "line.palc")
    study = palc.Study.load(tmp_path / "line.palc")
    assert len(study.suggest(2)) == 2
    study.configure(target={"shape": shape(-TRUTH)})
    assert_near(study.best().x, -TRUTH, 0.05)


# Calibration


def posterior(matrix, values, sd):
    """The mean and covariance of a linear model's inputs, far from their bounds."""
    scaled = matrix / np.reshape(sd, (-1, 1))
    covariance = np.linalg.inv(scaled.T @ scaled)
    return covariance @ scaled.T @ (values / np.ravel(sd)), covariance


def assert_drawn_from(samples, mean, covariance, slack=0.25):
    white = np.linalg.solve(np.linalg.cholesky(covariance), (samples - mean).T)
    assert_near(white.mean(1), 0, slack)
    assert_near(np.cov(white), np.eye(len(mean)), 1.5 * slack)


def noisy(values, sd, replicates=()):
    return values + sd * np.random.default_rng(2).normal(size=(*replicates, *np.shape(values)))


@pytest.mark.parametrize("size", [(), (2,), (21, 1), (21, 2)])
def test_known_noise(model, size):
    sd = np.linspace(0.03, 0.08, int(np.prod(size))).reshape(size)
    measured = noisy(shape(TRUTH), sd)
    fit = model.calibrate({"shape": measured}, {"shape": np.squeeze(sd)})
    assert_drawn_from(fit.samples, *posterior(MATRIX, measured.ravel(), np.broadcast_to(sd, (21, 2))))
    assert 200 < fit.effective_size <= len(fit.samples)
    if len(size) < 2:
        assert_near(fit.noise_sd["shape"], sd, 1e-9)


def test_replicates_of_a_field_and_of_a_number(model):
    shapes, loads = noisy(shape(TRUTH, SENSORS), 0.05, [3]), noisy(LOAD @ TRUTH, 0.02, [4])
    fit = model.calibrate({"shape": palc.At(SENSORS, shapes), "load": list(loads)}, {"shape": 0.05, "load": 0.02})
    matrix = np.vstack([influence(SENSORS).reshape(-1, 4)] * 3 + [LOAD] * 4)
    assert_drawn_from(fit.samples, *posterior(matrix, np.r_[shapes.ravel(), loads], [0.05] * 54 + [0.02] * 4))


def test_experiments_share_the_inputs_that_none_fixes(model):
    first = noisy(shape(np.r_[-0.5, TRUTH[1:]]), 0.05)
    second = noisy(shape(np.r_[0.6, TRUTH[1:]], SENSORS), 0.02)
    measured = [{"shape": first}, {"shape": palc.At(SENSORS, second)}]
    fit = model.calibrate(measured, [{"shape": 0.05}, {"shape": 0.02}], fixed=[{"f1": -0.5}, {"f1": 0.6}])
    matrix = np.vstack([MATRIX, influence(SENSORS).reshape(-1, 4)])
    values = np.r_[first.ravel(), second.ravel()] - matrix[:, 0] * np.repeat([-0.5, 0.6], [42, 18])
    assert np.isnan(fit.samples[:, 0]).all()
    assert_drawn_from(fit.samples[:, 1:], *posterior(matrix[:, 1:], values, np.repeat([0.05, 0.02], [42, 18])))
    assert "nan" not in repr(fit)


def test_unknown_noise(model):
    """With so many values, the posterior is nearly that of the residuals' deviation, whatever the noise's prior."""
    measured = noisy(shape(TRUTH), np.array([0.04, 0.1]), [4])
    fit = model.calibrate({"shape": measured})
    sd = np.sqrt(np.mean((measured - shape(fit.samples.mean(0))) ** 2, axis=(0, 1)))
    np.testing.assert_allclose(fit.noise_sd["shape"], sd, rtol=0.1)
    assert_drawn_from(fit.samples, *posterior(np.vstack([MATRIX] * 4), measured.ravel(), np.tile(sd, 84)), slack=0.3)


def test_discrepancy_covers_the_truth_of_a_wrong_solver(model):
    measured = {"shape": noisy(shape(TRUTH) + 0.05 * np.sin(6 * NODES[:, None] + [0, 2]), 0.003)}
    with pytest.warns(UserWarning, match="explain"):
        trusting = model.calibrate(measured, 0.003).samples
    doubting = model.calibrate(measured, 0.003, discrepancy=True).samples
    assert (np.abs(trusting.mean(0) - TRUTH) / trusting.std(0)).max() > 5
    assert (np.abs(doubting.mean(0) - TRUTH) / doubting.std(0)).max() < 3
    assert doubting.std(0).max() < 0.3


def test_modes_get_their_shares():
    def response(x):
        return (x - 0.2) * (x + 0.5) * (x + 1.6)

    study, grid = palc.Study([(-1, 1)], seed=1, effort=0.1), np.linspace(-1, 1, 20001)
    study.observe(grid[::800], response(grid[::800]))
    density = np.exp(-0.5 * (response(grid) / 0.02) ** 2)
    samples = study.calibrate({"y": 0}, 0.02).samples
    assert np.mean(samples < -0.15) == pytest.approx(density[grid < -0.15].sum() / density.sum(), abs=0.06)


def test_seeds_and_a_flat_list_of_fixed_inputs(model):
    fixed = [0.3, -0.2, 0.4, np.nan]
    first, again, other = (model.calibrate({"load": 0.5}, 0.02, fixed=fixed, seed=seed).samples for seed in (0, 0, 1))
    assert (first[:, :3] == fixed[:3]).all()
    assert (first == again).all()
    assert not np.array_equal(first, other)


# Bad input, records and pictures


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weights": -np.ones(21)}, "weights.*negative"),
        ({"weights": np.ones(5)}, "weights.* 5 "),
        ({"weights": np.ones((2, 21))}, "weights.*swapped"),
        ({"weights": {"load": 1}}, "weights.*load"),
        ({"weights": palc.At(SENSORS, np.ones(9))}, "weights.*palc.At"),
        ({"noise_sd": -1}, "noise_sd"),
        ({"at_most": 1, "fixed": {"f1": 0.5, "f2": 0.5}}, "at_most.*fixed"),
        ({"at_most": 1.5}, "at_most"),
        ({"bounds": {"f3": (-2, 1)}}, "f3.*outside|outside.*f3"),
        ({"bounds": {"f3": (0.5, 0.2)}}, "f3"),
        ({"bounds": {"f9": (0, 1)}}, "f9"),
        ({"bounds": (0, 1)}, "bounds has shape"),
        ({"limits": {"lode": (0, 1)}}, "lode"),
        ({"norm": "l1"}, "norm.*max"),
        ({"penalty": -1}, "penalty"),
        ({"confidence": 1.5}, "confidence"),
        ({"after": np.zeros(4)}, "after.*pair"),
        ({"after": (np.zeros(3), {"shape": wanted()})}, "after"),
    ],
)
def test_bad_options_of_match(model, options, cause):
    with pytest.raises(palc.ArgumentError, match=cause):
        model.match({"shape": wanted()}, **options)


@pytest.mark.parametrize(
    ("measured", "options", "cause"),
    [
        ([{"load": 0}, {"load": 1}], {"noise_sd": 0.1, "fixed": [{"f1": 0}]}, "fixed.*experiment|experiment.*fixed"),
        ([{"load": 0}, {"load": 1}], {"noise_sd": 0.1, "fixed": [{}, {}, {}]}, "fixed.*experiment|experiment.*fixed"),
        ([{"load": 0}, {"load": 1}], {"noise_sd": [{"load": 0.1}] * 3}, "noise_sd.*experiment|experiment.*noise_sd"),
        ({"load": 0.5}, {}, "noise.*few|few.*noise"),
        ({"load": 0.5, "shape": wanted()}, {"noise_sd": 0.1}, "noise_sd.*dict"),
        ({"shape": wanted()}, {"noise_sd": {"shape": palc.At(NODES, wanted())}}, "palc.At"),
        ({"shape": wanted().T}, {}, "swapped"),
        ({"shape": palc.At(SENSORS, wanted(SENSORS).T)}, {}, "swapped"),
        ({"shape": np.zeros((21, 2, 3))}, {}, "shape"),
        ({"shape": wanted()}, {"seed": 2**53 + 1}, "seed"),
        ([], {}, "measurement"),
        ([{"load": 0.5}, {}], {"noise_sd": 0.1}, "each experiment"),
    ],
)
def test_bad_arguments_of_calibrate(model, measured, options, cause):
    with pytest.raises(palc.ArgumentError, match=cause):
        model.calibrate(measured, **options)


def test_records_are_built_and_unpacked_as_in_release_1_2(study):
    found, fit = study.match({"load": 0.5}), study.calibrate({"load": 0.5}, {"load": 0.1})
    assert len(dataclasses.astuple(found)) == 7
    assert repr(palc.Calibration(*dataclasses.astuple(fit))) == repr(fit)
    assert pickle.loads(pickle.dumps(fit)).noise_sd == {"load": pytest.approx(0.1)}
    with pytest.raises(palc.ArgumentError, match="what match returns"):
        palc.plot.match(palc.Match(*dataclasses.astuple(found)))


def test_the_picture_of_a_match(model):
    found = model.match({"shape": palc.At(SENSORS, wanted(SENSORS)), "load": 0.9}, at_most=2)
    figure = palc.plot.match(found)
    figure.canvas.draw()
    *gaps, inputs = figure.axes
    first = next(ax for ax in gaps if "shape" in ax.get_title())
    curves = {line.get_label(): line.get_xydata().T for line in first.lines}
    assert len(gaps) == 3
    assert_near(curves["at rest"], [SENSORS, -wanted(SENSORS)[:, 0]])
    assert_near(curves["at the design"], [SENSORS, (shape(found.x, SENSORS) - wanted(SENSORS))[:, 0]])
    assert_near([bar.get_height() for bar in inputs.patches], found.x, 1e-12)
    plt.close(figure)


def test_the_picture_of_a_calibration(study):
    measured = [{"shape": noisy(shape(np.r_[f1, TRUTH[1:]]), 0.03)} for f1 in (0, 0.5)]
    fit = study.calibrate(measured, 0.03, fixed=[{"f1": 0, "f2": -0.2}, {"f1": 0.5, "f2": -0.2}])
    figure = palc.plot.calibration(fit)
    figure.canvas.draw()
    draws, measurements = figure.subfigs
    assert [ax.get_xlabel() for ax in draws.axes] == ["", "f3", "f4"]
    assert len(measurements.axes) == 4
    assert_near(measurements.axes[0].lines[0].get_ydata(), shape(np.r_[0, TRUTH[1:]])[:, 0], 0.05)
    plt.close(figure)


@pytest.fixture(scope="module")
def limited():
    derived = {"peak": ("max_abs", "shape")}
    study = new_study(derived=derived, limits={"peak": (None, 0.5)})
    for x in np.random.default_rng(0).uniform(-1, 1, (50, 4)):
        study.observe(x, solve(x))
    return study.surrogate()


@pytest.mark.parametrize("places", [NODES, SENSORS])
def test_a_second_step_keeps_a_softer_part_within_its_limit(limited, places):
    first = 0.2 * TRUTH
    seen = 1.3 * shape(first, places)
    after = first, {"shape": seen if places is NODES else palc.At(places, seen)}
    with pytest.warns(UserWarning, match="out of reach"):
        second = limited.match({"shape": 3 * shape(TRUTH)}, after=after)
    assert 0.45 < np.abs(1.3 * shape(second.x)).max() < 0.505
    peak = limited.match({"peak": 0.4}, after=after).x
    assert np.abs(1.3 * shape(peak)).max() == pytest.approx(0.4, abs=0.02)


def test_a_second_step_leaves_a_plateau_where_it_is():
    study = palc.Study([(0, 1)] * 2, outputs=["y", "excess"], limits={"excess": (None, 0)}, seed=1, effort=0.1)
    for x in np.random.default_rng(0).uniform(size=(40, 2)):
        study.observe(x, {"y": x[0] * x[1], "excess": max(0, x[0] - 0.6)})
    assert study.match({"y": 0.3}, after=([0.45, 0.9], {"y": 0.54, "excess": 0})).probability > 0.9


def test_one_bad_sensor_does_not_hide_the_others(model):
    noise = np.full((21, 2), 1e-3)
    noise[3] = 3
    target = shape(TRUTH)
    target[3] += 2
    assert model.match({"shape": target}, noise_sd=noise).x == pytest.approx(TRUTH, abs=0.03)


def test_one_heavy_place_counts_in_a_large_field():
    places = np.linspace(0, 1, 20_000)
    study = palc.Study([(0, 1)], outputs=[palc.Field("u", shape=len(places))], seed=1, effort=0.1)
    for x in np.linspace(0, 1, 8):
        study.observe([x], {"u": x * (1 + places)})
    target, weights = 0.2 * (1 + places), np.ones(len(places))
    target[1234], weights[1234] = 4 * target[1234], 1e7
    assert study.match({"u": target}, weights=weights).x == pytest.approx([0.8], abs=0.01)


def test_one_dict_of_noises_serves_any_measurement(model):
    assert len(model.calibrate({"load": 0.5}, {"load": 0.1, "shape": 0.1}).samples) > 0


def test_a_surrogate_knows_which_field_a_number_is_derived_from(tmp_path):
    outputs = [palc.Field("shape", shape=21), palc.Field("stress", shape=21)]
    study = palc.Study([(0, 1)], outputs=outputs, derived={"peak": ("max", "stress")}, seed=1, effort=0.1)
    for x in np.linspace(0, 1, 10):
        study.observe([x], {"shape": x * NODES, "stress": 100 * x * NODES})
    study.surrogate().save(tmp_path / "model.json")
    model = palc.Surrogate.load(tmp_path / "model.json")
    found = model.match({"peak": 40}, after=([0.5], {"shape": 0.5 * NODES}))
    assert found.x == pytest.approx([0.4], abs=0.01)
