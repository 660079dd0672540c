"""Puts the library in the wheel, with the licences of what it holds.

It builds the library here, unless the environment variable PALC_PLATFORM names a cross build.
"""

import contextlib
import os
import platform
import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CROSS_BUILDS = {
    "manylinux-x86_64": ("manylinux2014_x86_64", "libpalc.so"),
    "manylinux-aarch64": ("manylinux2014_aarch64", "libpalc.so"),
    "windows-x86_64": ("win_amd64", "libpalc.dll"),
    "macos-arm64": ("macosx_12_0_arm64", "libpalc.dylib"),
}
NO_OPENBLAS = "libpalc: OpenBLAS could not be fetched, so this build has none, and is slower on large studies."


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        built, tag, name = Path(self.root, "build"), f"linux_{platform.machine()}", "libpalc.so"
        if cross := os.environ.get("PALC_PLATFORM"):
            built, (tag, name) = built / "cross" / cross, CROSS_BUILDS[cross]
        else:
            self.build_library(built)
        build_data.update(pure_python=False, tag=f"py3-none-{tag}")
        if version == "editable":
            link = Path(self.root, "bindings/python/palc", name)
            link.unlink(missing_ok=True)
            link.symlink_to(built / "lib" / name)
        else:
            build_data["force_include"][str((built / "lib" / name).resolve())] = f"palc/{name}"
            build_data["force_include"][str(built / "licences")] = "palc/licences"

    def build_library(self, built: Path) -> None:
        if sys.platform != "linux":
            raise RuntimeError("libpalc builds from source on Linux only; install a wheel from `make dist-all`")
        # pip's isolation would hide pip from the environment that fetches Go.
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        environment["PYTHON"] = sys.executable

        def tool(*arguments: str) -> subprocess.CompletedProcess[bytes]:
            return subprocess.run(["sh", *arguments], cwd=self.root, env=environment)

        tool("tools/find-go.sh", "build/bin").check_returncode()
        if (
            not (built / "openblas/libopenblas.a").exists()
            and tool("tools/fetch-openblas.sh", "build/openblas").returncode
        ):
            environment["BLAS"] = "gonum"
            self.app.display_warning(NO_OPENBLAS)
            with contextlib.suppress(OSError), open("/dev/tty", "w") as terminal:  # pip hides a build's output
                print(f"\n{NO_OPENBLAS}", file=terminal)
        tool("tools/build-library.sh").check_returncode()
