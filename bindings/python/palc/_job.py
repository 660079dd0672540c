"""Runs an outside solver once, in a folder. It is a script that outlives the `palc run` that started it.

It reads its orders as JSON, and writes the file `outcome` last. If another copy is at work in the folder it waits, and
if the outcome is there it does nothing. So no run is made twice, however often it is ordered.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import IO, Any

OUTCOME, LOG = "outcome", "log.txt"


def lock(file: IO[bytes]) -> None:
    """Waits for the folder. The system frees it when its holders have died."""
    if sys.platform == "win32":
        import msvcrt

        while True:
            with contextlib.suppress(OSError):
                return msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX)


def stop(solver: "subprocess.Popen[bytes]") -> None:
    """Ends the solver and all that it started. It asks first, so that srun can cancel its job."""
    grace = 2
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(solver.pid)], capture_output=True, check=False)
    else:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(solver.pid, signal.SIGTERM)
            time.sleep(grace)
            os.killpg(solver.pid, signal.SIGKILL)
    solver.wait()


def solve(orders: dict[str, Any], held: IO[bytes]) -> str:
    """Returns the reason for a failure, or nothing."""
    Path(orders["results"]).unlink(missing_ok=True)
    for name, (text, mode) in orders["files"].items():
        Path(name).write_bytes(text.encode(errors="surrogateescape"))
        Path(name).chmod(mode)
    kept = () if sys.platform == "win32" else (held.fileno(),)  # the solver holds the lock too
    with open(LOG, "ab") as log:
        solver = subprocess.Popen(
            orders["command"], stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True, pass_fds=kept
        )
    try:
        status = solver.wait(orders["time_limit"])
    except subprocess.TimeoutExpired:
        stop(solver)
        return f"it passed the time limit of {orders['time_limit']} s"
    return f"the command ended with status {status}" if status else ""


def main() -> None:
    orders = json.load(sys.stdin)
    with open(".lock", "ab") as held:
        lock(held)
        if not Path(OUTCOME).exists():
            Path(".outcome").write_text(solve(orders, held))
            os.replace(".outcome", OUTCOME)


if __name__ == "__main__":
    main()
