"""Importing this gives the peers a BLAS at full speed, on one thread.

An OpenBLAS older than the processor falls back to slow kernels, so they are named by feature, as libpalc names its own.
"""

import os
from pathlib import Path

import threadpoolctl

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
os.environ.pop("OPENBLAS_L2_SIZE", None)
_features = Path("/proc/cpuinfo").read_text().split()
if "avx2" in _features:
    os.environ["OPENBLAS_CORETYPE"] = "SkylakeX" if "avx512vl" in _features else "Haswell"


def kernels() -> str:
    """Those of every OpenBLAS that is loaded."""
    pools = threadpoolctl.threadpool_info()
    return ", ".join(sorted({pool["architecture"] for pool in pools if "architecture" in pool}))
