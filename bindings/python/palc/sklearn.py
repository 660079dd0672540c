"""The surrogate as a scikit-learn regressor. Needs scikit-learn 1.6 or later."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from ._callback import PointFunction
from ._convert import Floats
from ._study import Study

__all__ = ["Regressor"]


class Regressor(MultiOutputMixin, RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A partitioned GP on the box that the training inputs span, for one output or several.

    After `fit`, `study_` is its Study.
    """

    def __init__(
        self,
        partition: str | PointFunction = "auto",
        kernel: str = "auto",
        n_regions: int | None = None,
        threads: int | None = None,
        random_state: Any = 0,
        effort: float = 1.0,
    ) -> None:
        self.partition = partition
        self.kernel = kernel
        self.n_regions = n_regions
        self.threads = threads
        self.random_state = random_state
        self.effort = effort

    def fit(self, X: ArrayLike, y: ArrayLike) -> "Regressor":
        x, results = validate_data(self, X, y, y_numeric=True, multi_output=True, dtype=np.float64)
        count = results.size // len(x)
        lower, upper = x.min(0), x.max(0)
        size = np.maximum(np.abs(lower), np.abs(upper))
        margin = np.where(upper - lower > 1e-12 * size, 0, np.maximum(size, 1))  # for a constant column
        self.study_ = Study(
            np.column_stack([lower - margin, upper + margin]),
            outputs=[f"y{k + 1}" for k in range(count)] if count > 1 else None,
            partition=self.partition,
            kernel=self.kernel,
            n_regions=self.n_regions,
            threads=self.threads,
            effort=self.effort,
            seed=int(check_random_state(self.random_state).randint(2**31)),
        )
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # a bootstrap repeats rows on purpose
            self.study_.observe(x, results)
        self.study_.predict(x[:1])  # a study fits when first asked
        return self

    def predict(self, X: ArrayLike, return_std: bool = False) -> Floats | tuple[Floats, Floats]:
        check_is_fitted(self)
        x = validate_data(self, X, reset=False, dtype=np.float64)
        return self.study_.predict(x, return_std=True) if return_std else self.study_.predict(x)
