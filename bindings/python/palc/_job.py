"""Runs an outside solver once, in a folder. It is a script that outlives the `palc run` that started it.

It reads its orders as JSON, shows that it lives by holding a lock, and writes the file `outcome` last.
"""

import contextlib
import errno
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from typing import IO, Any

OUTCOME, LOG, LOCK, SOLVER = "outcome", "log.txt", ".lock", ".solver"
HEARTBEAT = 2  # seconds between touches of the lock, for a file system that has no locks


def try_lock(file: IO[bytes]) -> bool | None:
    """Whether the lock was free, or None if the file system has no locks. The system frees it when its holder dies."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return False if error.errno in (errno.EAGAIN, errno.EACCES, errno.EDEADLK) else None
    return True


def processes() -> dict[int, tuple[int, int, str]]:
    """The parent, the group and the starting time of each living process. It is empty on Windows."""
    found = {}
    if sys.platform == "linux":
        for entry in filter(str.isdigit, os.listdir("/proc")):
            with contextlib.suppress(OSError, IndexError):
                fields = Path("/proc", entry, "stat").read_bytes().rpartition(b")")[2].decode().split()
                if fields[0] != "Z":
                    found[int(entry)] = int(fields[1]), int(fields[2]), fields[19]
    elif sys.platform != "win32":
        listing = subprocess.run(["ps", "-Ao", "pid=,ppid=,pgid=,state=,lstart="], capture_output=True, text=True)
        for pid, parent, group, state, started in (line.split(None, 4) for line in listing.stdout.splitlines()):
            if not state.startswith("Z"):
                found[int(pid)] = int(parent), int(group), started
    return found


def describe(pid: int) -> dict[str, Any]:
    """What tells a process from any other, even after its number is used again."""
    return {"host": socket.gethostname(), "pid": pid, "started": processes().get(pid, (0, 0, None))[2]}


def descendants(roots: set[int]) -> set[int]:
    """The living ones among some processes, all that they started, and the groups that they lead."""
    table, family = processes(), set(roots)
    while born := {pid for pid, (parent, group, _) in table.items() if {parent, group} & family} - family:
        family |= born
    return (family & set(table)) - {os.getpid()}


def stop(solver: int, roots: set[int], folder: Path) -> None:
    """Ends a solver, all that it started, and its place in the queue. It asks first, for srun's sake."""
    grace = 2
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(solver)], capture_output=True, check=False)
        return
    family = roots | {solver}
    for ending in (signal.SIGTERM, signal.SIGKILL, signal.SIGKILL):
        family |= descendants(family)
        for pid in descendants(family):
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.kill(pid, ending)
        deadline = time.monotonic() + grace
        while descendants(family) and time.monotonic() < deadline:
            time.sleep(0.05)
    cancel_queued(folder)


def cancel_queued(folder: Path) -> None:
    """Cancels SLURM's jobs that were submitted from the folder. Ending `sbatch --wait` does not."""
    if not shutil.which("scancel"):
        return
    jobs = set(re.findall(r"^Submitted batch job (\d+)", (folder / LOG).read_text(errors="replace"), re.M))
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        queue = ["squeue", "--noheader", "--user", str(os.getuid()), "--format", "%A %Z"]
        for line in subprocess.run(queue, capture_output=True, text=True, timeout=60).stdout.splitlines():
            job, _, working = line.strip().partition(" ")
            if os.path.isabs(working) and Path(working).resolve().is_relative_to(folder.resolve()):
                jobs.add(job)
    if jobs:
        with contextlib.suppress(OSError, subprocess.TimeoutExpired):
            subprocess.run(["scancel", *sorted(jobs)], capture_output=True, timeout=60)


def adopt_orphans() -> None:
    """Makes this the parent of the solver's children whose own parents end, so that a time limit finds them."""
    if sys.platform == "linux":
        with contextlib.suppress(ImportError, OSError, AttributeError):
            import ctypes

            set_child_subreaper = 36
            ctypes.CDLL(None).prctl(set_child_subreaper, 1, 0, 0, 0)


def detached() -> dict[str, Any]:
    """The arguments of Popen that keep the terminal's Ctrl-C from a process."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def solve(command: list[str], time_limit: float | None) -> str:
    """Returns the reason for a failure, or nothing."""
    adopt_orphans()
    with open(LOG, "ab") as log:
        solver = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **detached())
    Path(SOLVER).write_text(json.dumps(describe(solver.pid)))
    deadline = time.monotonic() + (time_limit or float("inf"))
    while (left := deadline - time.monotonic()) > 0:
        try:
            status = solver.wait(min(left, HEARTBEAT))
        except subprocess.TimeoutExpired:
            with contextlib.suppress(OSError):
                os.utime(LOCK)
        else:
            return f"the command ended with status {status}" if status else ""
    stop(solver.pid, {os.getpid()}, Path.cwd())
    return f"it passed the time limit of {time_limit} s"


def main() -> None:
    with open(LOCK, "ab") as held:
        while try_lock(held) is False:  # somebody is looking whether it is held
            time.sleep(0.01)
        orders = json.load(sys.stdin)
        try:
            reason = solve(orders["command"], orders["time_limit"])
        except OSError as error:
            sys.exit(f"{error.filename or orders['command'][0]}: {error.strerror}")
        Path(".outcome").write_text(reason)
        os.replace(".outcome", OUTCOME)


if __name__ == "__main__":
    main()
