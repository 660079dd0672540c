"""Builds libpalc.so, and puts it in the wheel with the licences of what it holds."""

import os
import platform
import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if sys.platform != "linux":
            raise RuntimeError("libpalc builds on Linux only")
        # pip's isolation would hide pip from the environment that fetches Go.
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        command = ["make", "python", "build/licences", f"PYTHON={sys.executable}"]
        subprocess.run(command, cwd=self.root, env=environment, check=True)
        build = Path(self.root, "build")
        build_data.update(pure_python=False, tag=f"py3-none-linux_{platform.machine()}")
        if version != "editable":
            build_data["force_include"][str((build / "lib/libpalc.so").resolve())] = "palc/libpalc.so"
            build_data["force_include"][str(build / "licences")] = "palc/licences"
