"""What several test files share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

import palc

ROOT = Path(__file__).parents[1]
SQUARE = [(0, 1), (0, 1)]
OCTAVE = ["octave", "--no-gui", "--no-window-system", "--norc", "--no-history", "--quiet"]


def shift_seeds():
    """PALC_SEED_SHIFT changes the library's random numbers. This makes it change the tests' own too."""
    shift, unshifted = int(os.environ.get("PALC_SEED_SHIFT", "0")), np.random.default_rng
    np.random.default_rng = lambda seed=None: unshifted(seed + shift if isinstance(seed, int) else seed)


def step(x):
    """Exact in floating point in every language, so that campaigns can be compared to the bit."""
    return np.where(x[..., 0] + x[..., 1] > 1, 2.0, x[..., 1]) + x[..., 0] * x[..., 0]


def campaign(runs=16, **options):
    return palc.Study(SQUARE, **{"seed": 7, "n_initial": 12, **options}).run(step, runs, progress=False)


def fitted(x, y, bounds=None, **options):
    study = palc.Study([(0, 1)] * x.shape[1] if bounds is None else bounds, **{"seed": 0, **options})
    study.observe(x, y)
    return study


def rmse(study, x, y):
    return np.sqrt(np.mean((study.predict(x) - y) ** 2))


def state(study):
    """All that a failed call must leave as it was."""
    return study._handle.text("json")


def run(*command, cwd=ROOT, timeout=600, **environment):
    """Runs a command that must succeed, and returns what it printed."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("MAKE", "MFLAGS"))}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=inherited | environment, capture_output=True, text=True, timeout=timeout
    )
    assert done.returncode == 0, f"{command} ended with {done.returncode}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout


def python(script, *arguments, **environment):
    return run(sys.executable, "-c", "import sys, palc, numpy as np\n" + script, *arguments, **environment)


def octave(code, cwd=ROOT, toolbox=ROOT / "build/matlab", **environment):
    return run(*OCTAVE, "--path", toolbox, "--path", ROOT / "tests/matlab", "--eval", code, cwd=cwd, **environment)


def compile_host(source, output, *flags):
    """Builds C or C++ against the library, with warnings as errors."""
    compiler = ["c++", "-std=c++17"] if str(source).endswith(".cpp") else ["cc", "-std=c99"]
    library = ROOT / "build/lib"
    linking = ["-Wl,--as-needed", f"-L{library}", f"-Wl,-rpath,{library}", "-lpalc", "-lm", "-pthread"]
    strict = ["-g", "-Wall", "-Wextra", "-Werror", "-ffp-contract=off"]
    run(*compiler, *strict, f"-I{ROOT}/include", source, *flags, "-o", output, *linking)
    return output


def printed_points(text):
    return np.loadtxt(text.splitlines())
