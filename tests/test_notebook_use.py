"""DataFrames, reprs, plots, scikit-learn and the tutorial."""

import matplotlib.pyplot as plt
import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
from sklearn.utils.estimator_checks import check_estimator
from support import ROOT, fitted, python, step

import palc
import palc.plot
import palc.sklearn

NAMED = {"mach": (0, 1), "altitude": (0, 1)}


def test_tables_are_matched_by_name():
    study = palc.Study(NAMED, seed=0)
    frame = study.suggest(12, as_frame=True)
    shuffled = frame.assign(note="text")[["note", "altitude", "mach"]]
    study.observe(shuffled, pd.Series(step(frame.to_numpy())))
    assert (study.to_frame()[["mach", "altitude"]] == frame).all(axis=None)
    assert len(study.pending) == 0
    want = study.predict(frame.to_numpy()[3])
    assert study.predict(shuffled.iloc[3]) == study.predict(shuffled.iloc[3].to_dict()) == want
    with pytest.raises(palc.ArgumentError, match="column named 'mach'"):
        study.predict(shuffled.drop(columns="mach"))
    pool = palc.Study(NAMED, candidates=shuffled)
    assert pool.suggest().tolist() in frame.to_numpy().tolist()


def test_names_stay_text():
    names = ["<script>x</script>", r"$\nonsense{$ %s"]
    study = palc.Study(dict.fromkeys(names, (0, 1)), seed=5).run(step, 5, progress=False)
    assert "&lt;script&gt;" in study._repr_html_()
    assert "<script>" not in study._repr_html_()
    assert all(part in repr(study) for part in [*names, "5 observed", "seed 5"])
    axes = palc.plot.fit(study)
    axes.figure.canvas.draw()
    assert axes.get_ylabel() == names[1]
    with pytest.raises(palc.ArgumentError, match="%s"):
        study.observe([0, np.nan], 1)


@pytest.mark.parametrize(("d", "n"), [(1, 14), (2, 0), (5, 20)])
def test_plots_draw_the_study(d, n):
    x = np.random.default_rng(0).random((n, d))
    study = fitted(x, x @ 0.5 ** np.arange(d))
    study.fail(np.full(d, 0.5))
    for plot in (palc.plot.fit, palc.plot.regions):
        (runs,) = [drawn for drawn in plot(study).collections if drawn.get_label() == "runs"]
        assert np.array_equal(runs.get_offsets()[:, 0], x[:, 0])
    slices = palc.plot.slices(study).axes
    assert len(slices) == d
    first = study.predict([0] + [0.5] * (d - 1))[0]
    assert slices[0].lines[0].get_ydata()[0] == pytest.approx(first, abs=1e-6, nan_ok=n == 0)
    assert np.array_equal(palc.plot.learning_curve(study).lines[0].get_data(), study.learning_curve())
    assert np.array_equal(palc.plot.leave_one_out(study).lines[1].get_ydata(), study.leave_one_out()[0])
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


def test_the_regressor_passes_the_estimator_checks():
    results = check_estimator(palc.sklearn.Regressor(effort=0.05), on_skip=None)
    assert {result["check_name"] for result in results if result["status"] != "passed"} <= {"check_array_api_input"}


def test_only_numpy_and_tqdm_are_needed():
    loaded = python("palc.Study([(0, 1)]).run(np.sum, 3); print(*sys.modules)").split()
    assert not {"pandas", "matplotlib", "sklearn", "scipy", "distributed"} & set(loaded)


def test_the_tutorial_runs():
    notebook = nbformat.read(ROOT / "examples/tutorial.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 5
