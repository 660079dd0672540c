"""The C ABI and the C++ header, in hosts of their own."""

import glob
import re

import numpy as np
import pytest
from support import ROOT, campaign, compile_host, printed_points, run

import palc

SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
EXPORTED = """
begin_run cancel configure correct create destroy fail from_json get get_text gradient interval last_error load
observe options_create options_destroy options_set_array options_set_number options_set_partition options_set_text
predict region remove result_interval retry run save score suggest version withdraw
allowed correct_outputs failure_probability observe_table options_set_feasible probability report suggest_fixed
surrogate_covariance surrogate_create surrogate_destroy surrogate_export surrogate_from_json surrogate_get
surrogate_get_text surrogate_gradient surrogate_interval surrogate_load surrogate_predict surrogate_region
surrogate_sample surrogate_save
answer_destroy answer_get answer_get_text ask run_to_cost surrogate_ask
"""


@pytest.fixture(scope="module")
def safety(tmp_path_factory):
    return compile_host("tests/c/safety.c", tmp_path_factory.mktemp("c") / "safety")


@pytest.fixture(scope="module")
def sanitized_safety(tmp_path_factory):
    """The library's own C is compiled in too, so that it is checked with the host's."""
    folder = tmp_path_factory.mktemp("sanitized")
    exporting = sorted(path for path in ROOT.glob("capi/*.go") if "//export" in path.read_text())
    run("build/bin/go", "tool", "cgo", "-objdir", folder, "--", "-Iinclude", "-Icapi", *exporting)
    own = ["capi/host.c", "capi/entry.c", "capi/run.c", "capi/system_unix.c", "-Icapi", f"-I{folder}"]
    wraps = [f"-Wl,--wrap={name}" for name in ("blas_memory_alloc", "blas_memory_free", "getenv", "pthread_create")]
    archives = ["-Wl,-u,__wrap_getenv", "build/libpalc.a", "build/openblas/libopenblas.a"]
    return compile_host("tests/c/safety.c", folder / "safety", *SANITIZERS, *own, *archives, *wraps)


def test_the_exported_symbols_are_the_headers_and_no_more():
    symbols = {line.split()[-1] for line in run("nm", "-D", "--defined-only", palc.library_path()).splitlines()}
    assert symbols == {f"palc_{name}" for name in EXPORTED.split()}
    assert symbols == set(re.findall(r"^\w.* \*?(palc_\w+)\(", (ROOT / "include/palc.h").read_text(), re.MULTILINE))


def test_the_library_needs_only_glibc():
    needed = re.findall(r"NEEDED +(\S+)", run("objdump", "-p", palc.library_path()))
    assert all(name.startswith(("libc.", "libm.", "libpthread.", "ld-linux")) for name in needed)


def test_a_linked_program_gets_pythons_points(safety):
    assert (printed_points(run(safety, "points")) == campaign().x).all()


@pytest.mark.parametrize("blas", [None, "before", "after"])
def test_dlopen_dlclose_and_the_hosts_blas(blas, tmp_path):
    system_blas = [*glob.glob("/usr/lib/*/openblas-pthread/libopenblas.so.0")[:1], blas] if blas else []
    assert len(system_blas) != 1
    printed = run(compile_host("tests/c/loading.c", tmp_path / "loading"), palc.library_path(), *system_blas)
    assert (printed_points(printed) == campaign().x).all()


@pytest.mark.parametrize(
    "case", ["handles", "threads", "callbacks", "forking", "cancelling", "traps", "cycles", "readers"]
)
def test_host_safety(safety, case):
    run(safety, case)


@pytest.mark.parametrize("case", ["handles", "callbacks", "forking", "traps"])
def test_host_safety_under_the_sanitizers(sanitized_safety, case):
    run(sanitized_safety, case)


@pytest.mark.parametrize("case", ["handlers", "masks", "quiet"])
def test_signals_and_system_calls(case, tmp_path):
    run(compile_host("tests/c/signals.c", tmp_path / "signals"), case)


@pytest.mark.parametrize(
    ("when", "megabytes"), [("before", range(100, 3400, 300)), ("after", [0, 20, 100, 200, 300, 400, 600, 900, 2000])]
)
def test_any_ulimit_gives_an_answer_or_a_memory_error(when, megabytes, tmp_path):
    host = compile_host("tests/c/starved.c", tmp_path / "starved")
    outcomes = [run(host, palc.library_path(), when, spare, 16, timeout=60, GOMAXPROCS="16") for spare in megabytes]
    assert (outcomes[0], outcomes[-1]) == ("memory\n", "answer\n")


@pytest.mark.parametrize("spare", [0, 400])
def test_small_calls_record_results_until_the_addresses_run_out(spare, tmp_path):
    host = compile_host("tests/c/starved.c", tmp_path / "starved")
    assert run(host, palc.library_path(), "filling", spare, 16, timeout=60, GOMAXPROCS="16") == "memory\n"


def test_every_vector_width_agrees_under_the_sanitizers(tmp_path):
    two, four, eight = (
        printed_points(run(compile_host("tests/c/lanes.c", tmp_path / "lanes", f"-DLANES={lanes}", *SANITIZERS)))
        for lanes in (2, 4, 8)
    )
    assert np.isfinite(two).all()
    np.testing.assert_allclose([four, eight], [two, two], rtol=1e-10, atol=1e-10)


def test_cpp_under_the_sanitizers_matches_and_continues_python(tmp_path):
    campaign(13).save(tmp_path / "s")
    printed = run(compile_host("tests/cpp/study.cpp", tmp_path / "study", *SANITIZERS), tmp_path / "s")
    assert (printed_points(printed) == np.tile(campaign().x, (2, 1))).all()
    assert (palc.Study.load(tmp_path / "s").suggest() == campaign().suggest()).all()


def test_cpp_asks_of_fields_chance_and_fronts(tmp_path):
    run(compile_host("tests/cpp/questions.cpp", tmp_path / "questions", "-fsanitize=address"))
