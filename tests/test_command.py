"""The command `palc`, and outside solvers."""

import csv
import json
import signal
import subprocess
import sys
import time

import pytest

import palc

CAMPAIGN = """
outputs = ["lift", { name = "curve", shape = 3 }]
templates = ["deck.txt"]
command = ["{{python}}", "-S", "{{here}}/solver.py", "{{wing}}"]
workers = 2
budget = 8
[inputs]
mach = [0, 1]
wing = { choice = ["=plain", "a; touch hacked"] }
[options]
seed = 1
effort = 0.1
"""
SOLVER = """
import pathlib, sys, time
run, mach = pathlib.Path("deck.txt").read_text().split()
with open("../../calls", "a") as calls:
    print(run, file=calls)
{}
pathlib.Path("results.txt").write_text(f"Lift = {{mach}}\\ncurve\\n1 2\\n{{len(sys.argv[1])}}\\nsteps 12")
"""


def command(folder, *words, status=0, given=None):
    words = [sys.executable, "-m", "palc", *words]
    done = subprocess.run(words, cwd=folder, input=given, capture_output=True, text=True, timeout=120)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done.stderr if status else done.stdout


def lay_out(folder, behaviour="", campaign=CAMPAIGN):
    (folder / "wing.toml").write_text(campaign)
    (folder / "deck.txt").write_text("{{id}} {{mach:.17g}}")
    (folder / "solver.py").write_text(SOLVER.format(behaviour))


def calls(folder):
    return sorted(map(int, (folder / "calls").read_text().split())) if (folder / "calls").exists() else []


def test_a_script_can_run_a_campaign_by_tables(tmp_path):
    lay_out(tmp_path, campaign='outputs = ["lift"]' + CAMPAIGN[CAMPAIGN.index("\n[inputs]") :] + "budget = 6")
    assert command(tmp_path, "--version") == f"palc {palc.__version__}\n"
    rows = list(csv.DictReader(command(tmp_path, "suggest", "wing.toml", "-n", "6").splitlines()))
    assert {row["wing"] for row in rows} == {"'=plain", "a; touch hacked"}
    table = "mach,wing,lift,reason\n" + "".join(f"{row['mach']},{row['wing']},{row['mach']},\n" for row in rows[1:])
    command(tmp_path, "observe", "wing.palc", "-", given=table + f"{rows[0]['mach']},{rows[0]['wing']},,stalled")
    assert "5 observed" in command(tmp_path, "status", "wing.palc")
    *_, failed = csv.DictReader(command(tmp_path, "status", "wing.toml", "--runs").splitlines())
    assert (failed["id"], failed["status"], failed["reason"]) == ("1", "failed", "stalled")
    (row,) = csv.DictReader(command(tmp_path, "predict", "wing.palc", "-", given="mach,wing\n0.5,=plain").splitlines())
    assert float(row["lift"]) == pytest.approx(0.5, abs=0.1)
    assert "stalled" in (tmp_path / command(tmp_path, "report", "wing.palc").strip()).read_text()
    assert "budget" in command(tmp_path, "suggest", "wing.palc", status=3)
    assert "absent.palc" in command(tmp_path, "status", "absent.palc", status=1)
    assert "usage" in command(tmp_path, "guess", status=2)


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_campaign_goes_on_and_runs_nothing_twice(ending, tmp_path):
    lay_out(tmp_path, "while int(run) > 3 and not pathlib.Path('../../go').exists(): time.sleep(0.02)")
    with subprocess.Popen([sys.executable, "-m", "palc", "run", "wing.toml"], cwd=tmp_path) as first:
        while len(calls(tmp_path)) < 5 and first.poll() is None:
            time.sleep(0.02)
        first.send_signal(ending)
    (tmp_path / "go").touch()
    command(tmp_path, "run", "wing.toml")
    study = palc.Study.load(tmp_path / "wing.palc")
    assert calls(tmp_path) == list(range(1, 9))
    assert study.y.tolist() == study.x[:, 0].tolist()
    assert study.results("curve")[:, 2].tolist() == [[6, 15][int(wing)] for wing in study.x[:, 1]]
    assert json.loads((tmp_path / "wing-runs/0008/inputs.json").read_text())["mach"] in study.y
    assert not list(tmp_path.rglob("hacked"))


def test_each_failure_keeps_its_reason(tmp_path):
    behaviour = "{'2': lambda: sys.exit(7), '4': lambda: time.sleep(60), '6': sys.exit}.get(run, int)()"
    lay_out(tmp_path, behaviour, "time_limit = 2" + CAMPAIGN)
    command(tmp_path, "run", "wing.toml")
    reasons = palc.Study.load(tmp_path / "wing.palc").to_frame(True, ids=True).set_index("id")["reason"]
    assert "status 7" in reasons[2]
    assert "time limit" in reasons[4]
    assert "left no results.txt" in reasons[6]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("workers", "wrokers", "unknown key 'wrokers'"),
        ("workers = 2", "workers = 0", "workers is 0"),
        ('"{{wing}}"', '"{{span}}"', "{{span}}, but the names are"),
        ('"{{wing}}"', '"echo {{wing}}"', "a shell could interpret"),
        ("{{python}}", "no-such-solver", "cannot find the program"),
        ("deck.txt", "absent.txt", "cannot read the template"),
        ("choice", "choise", "the input 'wing'"),
        ("[inputs]", "[inputs", "line 7"),
    ],
)
def test_a_mistake_in_the_file_costs_no_run(old, new, message, tmp_path):
    lay_out(tmp_path, campaign=CAMPAIGN.replace(old, new))
    assert message in command(tmp_path, "run", "wing.toml", status=1)
    assert not calls(tmp_path)
