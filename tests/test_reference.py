"""The examples and the claims in the docstrings of Python, and the examples in the help of MATLAB."""

import copy
import inspect
import re
import textwrap

import pytest
from support import ROOT, octave

import palc

METHODS = {
    f"{owner.__name__}.{name}": method
    for owner in (palc.Study, palc.Surrogate)
    for name, method in inspect.getmembers(owner, inspect.isroutine)
    if not name.startswith("_")
}


def simulate(x):
    return {"stress": x[0] / x[1] ** 2, "mass": 2 * x[1]}


def new_study(**options):
    return palc.Study({"load": (1, 3), "depth": (0.5, 1)}, outputs=["stress", "mass"], seed=1, effort=0, **options)


@pytest.fixture(scope="module")
def strut():
    return new_study(limits={"stress": (None, 6)}).run(simulate, 16, progress=False)


@pytest.mark.parametrize("name", METHODS)
def test_a_method_names_its_parameters_and_its_example_runs(name, strut, tmp_path, monkeypatch):
    text, study = inspect.getdoc(METHODS[name]), copy.copy(strut)
    for parameter in set(inspect.signature(METHODS[name]).parameters) - {"self"}:
        assert f"{parameter}: " in text
    monkeypatch.chdir(tmp_path)
    model = study if name.startswith("Study") else study.surrogate()
    example = textwrap.dedent(text.split("Example:\n")[1])
    exec(example, {"palc": palc, "study": study, "model": model, "simulate": simulate})


@pytest.mark.parametrize("name", ["exceedance", "best", "front", "sensitivity"])
def test_a_study_without_results_refuses_as_documented(name):
    assert "no result yet" in " ".join(inspect.getdoc(METHODS[f"Study.{name}"]).split())
    with pytest.raises(palc.ArgumentError):
        getattr(new_study(limits={"stress": (None, 6)}), name)()


MATLAB_START = """
simulate = @(x) [x(1) / x(2)^2, 2 * x(2)];
study = palc.Study(struct('load', [1 3], 'depth', [0.5 1]), 'Outputs', {'stress', 'mass'}, ...
                   'Limits', struct('stress', [-Inf 6]), 'Seed', 1, 'Effort', 0);
study.run(simulate, 16);
study.save('start.palc');
model = study.surrogate();
"""


def test_the_examples_in_matlabs_help_run(tmp_path):
    files = [ROOT / "bindings/matlab/+palc" / name for name in ("Study.m", "Surrogate.m", "+internal/Predictor.m")]
    examples = re.findall(r"%   Example:\n((?: *%       .*\n)+)", "".join(file.read_text() for file in files))
    assert len(examples) >= 35
    code = "".join("study = palc.Study.load('start.palc');\n" + re.sub(r"(?m)^ *% *", "", each) for each in examples)
    assert octave(f"{MATLAB_START}{code}disp('passed')", tmp_path).endswith("passed\n")
