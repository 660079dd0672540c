"""A Python process comes to no harm."""

import pytest
from support import campaign, python

import palc


def test_ctrl_c_ends_a_long_call_within_a_second():
    python("""
import os, signal, threading, time, pytest
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
x = np.random.default_rng(0).random((3000, 12))
study = palc.Study([(0, 1)] * 12, seed=0)
study.observe(x, np.sin(9 * x).sum(1))
for delay in (0.3, 2):
    threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        study.suggest()
    assert time.monotonic() - began < delay + 1
assert (len(study.y), len(study.pending), signal.set_wakeup_fd(-1)) == (3000, 0, -1)
""")


def test_ctrl_c_cancels_under_asyncio():
    python("""
import asyncio, os, signal, threading, time, pytest
signal.signal(signal.SIGINT, signal.default_int_handler)
x = np.random.default_rng(0).random((3000, 12))
study = palc.Study([(0, 1)] * 12, seed=0)
study.observe(x, np.sin(9 * x).sum(1))
async def main():
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    study.suggest()
with pytest.raises(KeyboardInterrupt):
    asyncio.run(main())
assert len(study.pending) == 0
""")


def test_a_forked_child_gets_an_error_that_says_what_to_do():
    printed = python("""
import os
study = palc.Study([(0, 1)])
study.suggest()
if (child := os.fork()) == 0:
    try:
        study.suggest()
    except palc.Error as error:
        print(error, flush=True)
    sys.exit(0)
assert os.waitpid(child, 0)[1] == 0
study.suggest()
""")
    assert "spawn" in printed


def test_a_partition_function_may_call_its_study():
    seen = []

    def partition(x):
        with pytest.raises(palc.Error, match="inside its partition function"):
            study.predict(x)
        seen.append((len(study.y), other.predict(x).shape == (len(x),)))
        return x[:, 0] > 0.5

    study, other = campaign(5), campaign(5)
    study.configure(partition=partition)
    study.predict([0.5, 0.5])
    assert set(seen) == {(5, True)}


def test_large_requests_are_refused_under_a_memory_cap():
    python("""
import resource, pytest
x = np.random.default_rng(0).random((9_000, 3))
study = palc.Study([(0, 1)] * 3, seed=0)
study.observe(x, x.sum(1))
small = palc.Study([(0, 1)] * 3, seed=0).run(np.sum, 16, progress=False)
untouched = np.zeros((100_000_000, 3))
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + (600 << 20), -1))
with pytest.raises(palc.Error, match="not enough memory"):
    study.suggest()
with pytest.raises(palc.Error, match="not enough memory"):
    small.configure(reference=untouched)
with pytest.raises(palc.Error, match="not enough memory"):
    small.predict(untouched[:25_000_000], return_std=True)
with pytest.raises(palc.ArgumentError, match="at most 10000 runs"):
    small.fail(untouched[:1_000_000])
with pytest.raises(palc.ArgumentError, match="1 to 1000000 rows"):
    small.configure(reference=untouched[:1_000_001])
assert (len(study.y), small.suggest(2).shape) == (9_000, (2, 3))
""")
