"""The MATLAB binding, in GNU Octave."""

import re
import signal
import subprocess
import time

import numpy as np
import pytest
from support import OCTAVE, ROOT, campaign, octave, printed_points, run

PRINT = "study.run(@step_response, 16); fprintf('%.17g %.17g\\n', study.X.');"


@pytest.mark.parametrize("check", ["check_study", "check_questions", "check_fields", "check_inverse"])
def test_the_binding(check, tmp_path):
    assert octave(f"set(0, 'DefaultFigureVisible', 'off'); {check}(); disp('passed')", tmp_path).endswith("passed\n")


def test_octave_matches_and_continues_python_across_clears(tmp_path):
    campaign(13).save(tmp_path / "s")
    fresh = "study = palc.Study([0 0], [1 1], 'Seed', 7, 'NInitial', 12); study.run(@step_response, 13);"
    fresh += " clear mex; clear functions;"
    printed = octave(f"{fresh} {PRINT} clear all; study = palc.Study.load('s'); {PRINT}", tmp_path)
    assert (printed_points(printed) == np.tile(campaign().x, (2, 1))).all()


@pytest.mark.parametrize("partition", ["'auto'", "@(X) X(:, 1) > numel(evalc('pause(3)'))"])
def test_ctrl_c_does_not_crash_octave(partition):
    """A caught error makes Octave reinstall its handler without SA_ONSTACK."""
    script = f"""
        study = palc.Study([0 0], [1 1], 'Partition', {partition});
        X = rand(900, 2); study.observe(X, step_response(X));
        try, error('caught'); end
        disp('ready'); fflush(stdout); study.predict(X); pause(30); disp('uninterrupted')
        study.configure('Partition', 'none'); fprintf('survived with %d\\n', numel(study.predict(X)))
    """
    command = [*OCTAVE, "--interactive", "--no-line-editing", "--path", "build/matlab", "--path", "tests/matlab"]
    with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as session:
        first, _, last = script.strip().rpartition("\n")
        session.stdin.write(first + "\n")
        session.stdin.flush()
        assert any("ready" in line for line in session.stdout)
        time.sleep(0.3)
        session.send_signal(signal.SIGINT)
        printed, _ = session.communicate(last + "\n", timeout=120)
    assert session.returncode == 0
    assert "survived with 900" in printed
    assert "uninterrupted" not in printed


def test_the_gateway_fits_matlabs_flags_and_libraries(tmp_path):
    """MATLAB R2018a compiles as C++11, and loads a libstdc++ of its own."""
    flags = "-std=c++11 -fexceptions -fPIC -pthread -fwrapv -O2 -DNDEBUG -DMATLAB_MEX_FILE -D_GNU_SOURCE -shared"
    source = "bindings/matlab/+palc/+internal/gateway.cpp"
    run("g++", *flags.split(), "-Wall", "-Werror", "-Iinclude", "-Itests/matlab", source, "-o", tmp_path / "mex")
    needed = set(re.findall(r"(?:GLIBCXX|CXXABI|GCC)_[\d.]+", run("objdump", "-T", tmp_path / "mex")))
    assert needed <= {"CXXABI_1.3", "GCC_3.0"}


def test_build_names_what_is_missing():
    code = "try, palc.build; catch problem, disp(problem.message); end"
    assert "libpalc.so.1 is missing" in octave(code, toolbox=ROOT / "bindings/matlab")
