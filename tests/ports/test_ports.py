"""The products of `make dist-all`, on other systems as far as they can be run here."""

import json
import platform
import re
import shutil
import struct
import sys
import zipfile
from pathlib import Path

import pytest
from support import ROOT, campaign, run

import palc

DIST, PORTS = ROOT / "build/dist", ROOT / "build/ports"
WINE = {"WINEPREFIX": str(PORTS / "prefix"), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
OLD_GLIBC = PORTS / "glibc/lib/x86_64-linux-gnu"
FUNCTIONS = set(re.findall(r"^\w.* \*?(palc_\w+)\(", (ROOT / "include/palc.h").read_text(), re.MULTILINE))
TARGETS = {
    "manylinux-x86_64": "x86_64-linux-gnu.2.17",
    "manylinux-aarch64": "aarch64-linux-gnu.2.17",
    "windows-x86_64": "x86_64-windows-gnu",
    "macos-arm64": "aarch64-macos.12.0",
}
RUNNABLE = list(TARGETS)[:3]
STRICT = ["-Wall", "-Wextra", "-Werror", "-ffp-contract=off"]


def zig(language, system, *arguments, cwd=ROOT):
    run(sys.executable, "-m", "ziglang", language, "-target", TARGETS[system], *arguments, cwd=cwd, timeout=1200)


def unpack(system, folder):
    shutil.unpack_archive(next(DIST.glob(f"libpalc-*-{system}.*")), folder)
    return next(folder.glob("libpalc-*"))


def build(source, system, prefix):
    library = prefix / "lib" / {"w": "palc.lib", "m": "libpalc.so"}[system[0]]
    language = "c++" if source.endswith(".cpp") else "cc"
    quiet = ["-std=c++17", "-Wno-nullability-completeness"] if language == "c++" else []
    zig(language, system, *STRICT, *quiet, "-O1", f"-I{prefix}/include", source, library, "-o", prefix / "host.exe")
    return prefix / "host.exe"


def execute(system, prefix, *command):
    launcher = {
        "manylinux-x86_64": [OLD_GLIBC / "ld-2.31.so", "--library-path", f"{OLD_GLIBC}:{prefix}/lib"],
        "manylinux-aarch64": ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", "-E", f"LD_LIBRARY_PATH={prefix}/lib"],
        "windows-x86_64": ["wine"],
    }[system]
    return run(*launcher, *command, cwd=prefix, WINEPATH=f"Z:{prefix}/bin", **WINE)


@pytest.mark.parametrize("system", RUNNABLE)
def test_a_study_travels_there_and_back(system, tmp_path):
    assert platform.machine() == "x86_64"
    prefix, first = unpack(system, tmp_path), campaign(19, effort=0.1)
    first.save(prefix / "from")
    blas, vectors, mean = execute(system, prefix, build("tests/ports/portable.c", system, prefix), "from", "to").split()
    assert blas == ("openblas" if "linux" in system else "gonum")
    assert vectors == ("neon" if "aarch64" in system else first._handle.text("vectors"))
    back = palc.Study.load(prefix / "to")
    assert (len(back.y), back.y[:19].tolist()) == (22, first.y.tolist())
    assert back.suggest() is not None
    assert palc.Surrogate.load(prefix / "déjà vu Δ.json")([0.3, 0.4]) == pytest.approx(float(mean), abs=1e-6)


@pytest.mark.parametrize("system", ["manylinux-x86_64", "windows-x86_64"])
def test_cpp(system, tmp_path):
    prefix = unpack(system, tmp_path)
    campaign(13).save(prefix / "s")
    assert len(execute(system, prefix, build("tests/cpp/study.cpp", system, prefix), "s").splitlines()) == 32


@pytest.mark.parametrize("case", ["handles", "callbacks", "forking", "cancelling", "traps", "handlers", "masks"])
def test_host_safety_on_an_older_glibc(case, tmp_path):
    prefix = unpack("manylinux-x86_64", tmp_path)
    source = "tests/c/signals.c" if case in ("handlers", "masks") else "tests/c/safety.c"
    execute("manylinux-x86_64", prefix, build(source, "manylinux-x86_64", prefix), case)


def test_the_windows_wheel_installs_and_passes(tmp_path):
    python, packages = PORTS / "python/python.exe", f"Z:{PORTS}/packages"
    settings = WINE | {"PYTHONHOME": f"Z:{PORTS}/python", "PYTHONUTF8": "1"}
    wheel = next(DIST.glob("*win_amd64.whl"))
    install = ["-m", "pip", "install", "--no-index", "--no-deps", "--target", "site", f"Z:{wheel}"]
    run("wine", python, *install, cwd=tmp_path, PYTHONPATH=packages, **settings)
    tests = [f"Z:{ROOT}/tests/{name}" for name in ("ports/on_windows.py", "test_surrogate_files.py")]
    command = ["-m", "pytest", "-p", "no:cacheprovider", "--noconftest", *tests]
    printed = run("wine", python, *command, cwd=tmp_path, PYTHONPATH=f"Z:{tmp_path}/site;{packages}", **settings)
    assert " passed" in printed


def test_cmake_finds_the_windows_package(tmp_path):
    prefix = unpack("windows-x86_64", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.16)\nproject(host C)\nfind_package(palc 1.0 REQUIRED)\n"
        f'add_executable(host "{ROOT}/examples/c/campaign.c")\ntarget_link_libraries(host palc::palc)\n'
    )
    cross = ["-DCMAKE_SYSTEM_NAME=Windows", f"-DCMAKE_C_COMPILER={ROOT}/build/cross/windows-x86_64/cc"]
    run("cmake", "-S", ".", "-B", "built", *cross, f"-DCMAKE_PREFIX_PATH={prefix}", cwd=tmp_path)
    run("cmake", "--build", "built", cwd=tmp_path)
    assert "predicted" in execute("windows-x86_64", prefix, tmp_path / "built/host.exe")


@pytest.mark.parametrize("system", RUNNABLE[:2])
def test_a_linux_wheel_is_manylinux(system):
    wheel = next(DIST.glob(f"*manylinux2014_{system.split('-')[1]}.whl"))
    assert "manylinux_2_17" in " ".join(run(sys.executable, "-m", "auditwheel", "show", wheel).split())


def test_the_manylinux_wheel_runs(tmp_path):
    zipfile.ZipFile(next(DIST.glob("*manylinux2014_x86_64.whl"))).extractall(tmp_path)
    script = (
        "import palc, json; s = palc.Study([(0, 1)]).run(sum, 12); print(json.dumps([palc.library_path(), len(s.y)]))"
    )
    printed = run(sys.executable, "-c", script, cwd=tmp_path, PYTHONPATH=str(tmp_path))
    assert json.loads(printed) == [str(tmp_path / "palc/libpalc.so"), 12]


def test_the_macos_library_is_well_formed(tmp_path):
    """It cannot be run here, so this reads its load commands and its symbols."""
    arm64, symbol_table, dependency, signature, defined_and_external = 0x0100000C, 2, 12, 0x1D, 0x0F
    file = (unpack("macos-arm64", tmp_path) / "lib/libpalc.1.dylib").read_bytes()
    assert zipfile.ZipFile(next(DIST.glob("*macosx*.whl"))).read("palc/libpalc.dylib") == file
    _, processor, _, _, count = struct.unpack_from("<5I", file)
    commands, offset = [], 32
    for _ in range(count):
        kind, size = struct.unpack_from("<2I", file, offset)
        commands.append((kind, file[offset : offset + size]))
        offset += size
    assert (processor, signature in dict(commands)) == (arm64, True)
    assert {body[24:].rstrip(b"\0") for kind, body in commands if kind == dependency} == {b"/usr/lib/libSystem.B.dylib"}
    table, symbols, strings, _ = struct.unpack_from("<4I", dict(commands)[symbol_table], 8)
    exported = {
        file[strings + name : file.index(b"\0", strings + name)].decode()[1:]
        for name, kind in struct.iter_unpack("<IB11x", file[table : table + 16 * symbols])
        if kind == defined_and_external
    }
    assert exported >= FUNCTIONS
    assert not {name for name in exported if re.match("cblas|dgemm|pthread", name)}


def test_the_windows_sources_have_no_warnings(tmp_path):
    zig("cc", "windows-x86_64", *STRICT, "-Iinclude", "-c", "capi/system_windows.c", "-o", tmp_path / "system.o")


@pytest.mark.parametrize("system", TARGETS)
def test_the_matlab_folder_is_whole_and_its_gateway_compiles(system, tmp_path):
    toolbox = DIST / f"palc-matlab-{system}"
    assert {"libpalc.txt", "go.txt", "gonum.txt", "zig.txt"} <= {path.name for path in (toolbox / "licences").iterdir()}
    assert len(list(toolbox.glob("+palc/+internal/libpalc.*"))) == 1
    flags = ["-std=c++11", "-fexceptions", "-fwrapv", "-DMATLAB_MEX_FILE", "-DNDEBUG", "-Wno-nullability-completeness"]
    source = Path(toolbox, "+palc/+internal/gateway.cpp")
    zig("c++", system, *STRICT, *flags, f"-I{ROOT}/tests/matlab", "-c", source, "-o", tmp_path / "gateway.o")
