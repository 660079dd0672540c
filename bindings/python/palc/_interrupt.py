"""Ctrl-C during a long call.

Python runs its signal handlers only between calls, but it writes each signal to a wake-up socket at once.
A thread reads that socket and cancels the call.
"""

import contextlib
import functools
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator

from ._library import library


class _Watcher:
    def __init__(self) -> None:
        self.reader, self.writer = socket.socketpair()
        self.reader.setblocking(True)  # whatever the host's default timeout
        self.writer.setblocking(False)
        self.handle: int | None = None  # of the study that the main thread is calling
        self.displaced = -1  # the wake-up file of an event loop, which must still get its signals
        self.interrupted = False
        threading.Thread(target=self.watch, name="palc-interrupt", daemon=True).start()

    def watch(self) -> None:
        while signals := self.reader.recv(64):
            if self.displaced >= 0:
                with contextlib.suppress(OSError):
                    _forward(self.displaced, signals)
            if signal.SIGINT in signals and (
                signal.getsignal(signal.SIGINT) is signal.default_int_handler or _under_asyncio()
            ):
                self.interrupted = True
                while self.interrupted and (handle := self.handle):  # again, in case the call had not begun
                    library().palc_cancel(handle)
                    time.sleep(0.01)


def _forward(descriptor: int, signals: bytes) -> None:
    if sys.platform == "win32":
        with socket.fromfd(descriptor, socket.AF_INET, socket.SOCK_STREAM) as copy:
            copy.send(signals)
    else:
        os.write(descriptor, signals)


def _under_asyncio() -> bool:
    """Whether Ctrl-C goes to `asyncio.run`, which only marks its task as cancelled."""
    handler = signal.getsignal(signal.SIGINT)
    return isinstance(handler, functools.partial) and getattr(handler.func, "__module__", None) == "asyncio.runners"


def check() -> None:
    """Raises the Ctrl-C that `asyncio.run` is holding back until its task next waits."""
    if _under_asyncio() and threading.current_thread() is threading.main_thread():
        task = sys.modules["asyncio"].current_task()
        if task and task.cancelling():
            raise KeyboardInterrupt


@functools.cache
def _watcher() -> _Watcher:
    return _Watcher()


@contextlib.contextmanager
def interruptible(handle: int) -> Iterator[None]:
    """Lets Ctrl-C cancel the study's calls in this block."""
    displaced = None
    if threading.current_thread() is threading.main_thread() and not (watcher := _watcher()).handle:
        with contextlib.suppress(ValueError):  # an embedded interpreter may not own the signals
            displaced = signal.set_wakeup_fd(watcher.writer.fileno(), warn_on_full_buffer=False)
    if displaced is None:
        yield
        return
    try:
        watcher.interrupted, watcher.displaced, watcher.handle = False, displaced, handle
        yield
    except Exception:
        if watcher.interrupted:  # ctypes swallows a KeyboardInterrupt that strikes as a callback starts
            raise KeyboardInterrupt from None
        raise
    finally:
        watcher.handle = None
        signal.set_wakeup_fd(displaced)
