"""The Study."""

from __future__ import annotations

import dataclasses
import reprlib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _convert, _display, _run
from ._convert import FilePath, Floats, Points
from ._errors import ArgumentError
from ._handle import Handle
from ._options import Options

if TYPE_CHECKING:
    import pandas as pd


Labels = NDArray[np.int64]


@dataclasses.dataclass(frozen=True)
class Region:
    """One region, in the user's units; in natural logarithms for what is log scaled."""

    label: int
    n_observed: int
    variance_share: float
    """Its share of the surrogate's remaining variance."""
    variance: float
    noise_variance: float
    lengths: tuple[float, ...]


class Study:
    """A campaign: `suggest` says what to run, `observe` takes the result and `predict` is the surrogate.

    bounds is a (lower, upper) pair for each input, or a dict from names to such pairs.
    docs/options.md explains the options; none is needed.

    Points are rows. Wherever they are taken, one point or many will do; with named inputs, so will
    a DataFrame or a dict. Any thread may call any method.
    """

    def __init__(self, bounds: ArrayLike | Mapping[str, ArrayLike], **options: Unpack[Options]) -> None:
        names = [str(name) for name in bounds] if isinstance(bounds, Mapping) else []
        pairs = _convert.floats("bounds", list(bounds.values()) if isinstance(bounds, Mapping) else bounds)
        if pairs.ndim != 2 or pairs.shape[1] != 2:
            raise ArgumentError(f"bounds is {reprlib.repr(bounds)}, but it needs a (lower, upper) pair for each input")
        if any(not name or "\n" in name for name in names):
            raise ArgumentError(f"bounds has the names {names}, but each must be one line of text")
        lower, upper = np.ascontiguousarray(pairs.T)
        named = {"names": "\n".join(names) or None, **options}
        self._handle = Handle(
            "create", lower.ctypes.data, upper.ctypes.data, len(pairs), options=named, d=len(pairs), names=names
        )

    def configure(self, **options: Unpack[Options]) -> None:
        """Changes options, other than candidates, seed and the log scales. None restores a default."""
        self._handle.configure(options)

    # Runs

    @overload
    def suggest(self, q: int | None = None, *, as_frame: Literal[False] = False) -> Floats: ...
    @overload
    def suggest(self, q: int | None = None, *, as_frame: Literal[True]) -> pd.DataFrame: ...
    def suggest(self, q: int | None = None, *, as_frame: bool = False) -> Floats | pd.DataFrame:
        """The next point to run, of shape (d,); or the next q, of shape (q, d). They become pending."""
        n = 1 if q is None else _convert.count("q", q, least=1)
        frame = _display.frame_maker(self._handle) if as_frame else None
        x = self._handle.suggest(n)
        if frame:
            return frame(x)
        return x.reshape(-1) if q is None else x

    def observe(self, x: Points, y: ArrayLike) -> None:
        """Records results, suggested or not, in any order. A rounded point still matches its pending one."""
        rows = self._points(x)
        values = _convert.vector("y", y, len(rows))
        self._handle.call("observe", rows.ctypes.data, *rows.shape, values.ctypes.data)

    def fail(self, x: Points) -> None:
        """Records runs that gave no result. They use up budget, and suggestions keep away from them."""
        self._report("fail", x)

    def retry(self, x: Points) -> None:
        """Has pending or failed points suggested again, first. Use it when a worker is lost."""
        self._report("retry", x)

    def withdraw(self, x: Points) -> None:
        """Forgets pending or failed points."""
        self._report("withdraw", x)

    def correct(self, index: int, y: float) -> None:
        """Replaces `study.y[index]`."""
        self._handle.call("correct", self._index(index), _convert.number("y", y))

    def remove(self, index: int) -> None:
        """Deletes an observation. Later ones move up."""
        self._handle.call("remove", self._index(index))

    def run(
        self,
        simulate: Callable[[Floats], Any],
        budget: int | None = None,
        *,
        executor: Any = None,
        workers: int | None = None,
        progress: bool = True,
    ) -> Study:
        """Suggests, simulates and observes until the study has budget runs in all, or a stop rule is met.

        Pending points are run first. A run fails if simulate raises, or returns NaN or None.
        executor is a `concurrent.futures` executor or a Dask client; workers, the number of runs
        to keep going, is read from it if not given.
        """
        _run.run(self._handle, simulate, budget, executor, workers, progress)
        return self

    # The surrogate

    @overload
    def predict(self, x: Points, return_std: Literal[False] = False) -> Floats: ...
    @overload
    def predict(self, x: Points, return_std: Literal[True]) -> tuple[Floats, Floats]: ...
    def predict(self, x: Points, return_std: bool = False) -> Floats | tuple[Floats, Floats]:
        """The mean at each point, and if asked, the standard deviation of the response without its noise.

        The mean alone is faster. With log_output it is the median.
        """
        rows = self._points(x)
        mean, sd = np.empty((2, len(rows)))
        self._query("predict", rows, mean.ctypes.data, sd.ctypes.data if return_std else None)
        return (mean, sd) if return_std else mean

    def interval(self, x: Points, level: float = 0.95, *, noise: bool = False) -> tuple[Floats, Floats]:
        """The ends of the central interval that holds the response, or with noise a result, with this probability."""
        rows = self._points(x)
        lower, upper = np.empty((2, len(rows)))
        name = "result_interval" if noise else "interval"
        self._query(name, rows, _convert.number("level", level), lower.ctypes.data, upper.ctypes.data)
        return lower, upper

    def gradient(self, x: Points) -> Floats:
        """The gradient of the mean, one row for each point. Steps between regions do not count."""
        rows = self._points(x)
        gradient = np.empty_like(rows)
        self._query("gradient", rows, gradient.ctypes.data)
        return gradient

    def score(self, x: Points) -> Floats:
        """The drop in weighted mean variance that a run at each point would bring, in units of y²."""
        rows = self._points(x)
        score = np.empty(len(rows))
        self._query("score", rows, score.ctypes.data)
        return score

    @overload
    def region(self, x: Points, return_certainty: Literal[False] = False) -> Labels: ...
    @overload
    def region(self, x: Points, return_certainty: Literal[True]) -> tuple[Labels, Floats]: ...
    def region(self, x: Points, return_certainty: bool = False) -> Labels | tuple[Labels, Floats]:
        """The label of each point's region, and if asked, the probability that it lies there."""
        rows = self._points(x)
        labels, certainty = np.empty((2, len(rows)))
        self._query("region", rows, labels.ctypes.data, certainty.ctypes.data)
        return (labels.astype(np.int64), certainty) if return_certainty else labels.astype(np.int64)

    def regions(self) -> list[Region]:
        """The regions found or given."""
        table = self._handle.get("regions").tolist()
        return [Region(int(row[0]), int(row[1]), row[2], row[3], row[4], tuple(row[5:])) for row in table]

    def error(self) -> float:
        """The surrogate's RMSE: on the test set if there is one, and otherwise the study's own estimate."""
        return float(self._handle.get("error").item())

    def suspects(self) -> NDArray[np.int64]:
        """The indices of the observations whose results look wrong: far off the scale, or against their neighbours."""
        return self._handle.get("suspects").reshape(-1).astype(np.int64)

    def leave_one_out(self) -> tuple[Floats, Floats]:
        """Each observation's mean and standard deviation, noise included, as the others predict it."""
        mean, sd = self._handle.get("leave_one_out").T
        return mean, sd

    def learning_curve(self) -> tuple[NDArray[np.int64], Floats]:
        """Numbers of observations, and the metric at each: on the test set, or else by leave-one-out."""
        counts, errors = self._handle.get("learning_curve").T
        return counts.astype(np.int64), errors

    # State

    @property
    def x(self) -> Floats:
        """The observed points, in order of arrival."""
        return self._handle.get("x")

    @property
    def y(self) -> Floats:
        """The observed responses."""
        return self._handle.get("y").reshape(-1)

    @property
    def pending(self) -> Floats:
        """The points suggested and not yet reported."""
        return self._handle.get("pending")

    @property
    def failed(self) -> Floats:
        """The points whose runs failed."""
        return self._handle.get("failed")

    @property
    def bounds(self) -> Floats:
        """A (lower, upper) row for each input."""
        return self._handle.bounds()

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the inputs: x1, x2, … if none were given."""
        return self._handle.titles

    @property
    def seed(self) -> int:
        """The seed, given or drawn."""
        return int(self._handle.text("seed"))

    @property
    def stop_reason(self) -> str | None:
        """Why no more runs are due: "budget", "tolerance", "pool" or "failures". None if more are."""
        return self._handle.text("stop_reason") or None

    def to_frame(self) -> pd.DataFrame:
        """The observations, with a column for each input and one for y."""
        return _display.observations(self._handle)

    def __repr__(self) -> str:
        return _display.as_text(self._handle)

    def _repr_html_(self) -> str:
        return _display.as_html(self._handle)

    # Files and copies

    def save(self, path: FilePath) -> None:
        """Writes the study as JSON. If that fails, an earlier file stays whole."""
        self._handle.call("save", _convert.text("path", path))

    @classmethod
    def load(cls, path: FilePath, **options: Unpack[Options]) -> Study:
        """Opens a saved study, and applies options as `configure` does.

        A partition function must be given again. A file written by autosave goes on being autosaved,
        unless you pass `autosave=None`.
        """
        study = cls.__new__(cls)
        study._open("load", _convert.text("path", path), options)
        return study

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle is a study of its own, and does not autosave."""
        return {**vars(self), "_handle": (self._handle.text("json"), self._handle.function)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        text, function = state["_handle"]
        self._open("from_json", text.encode(), {"partition": function} if function else {})

    def _open(self, opener: str, source: bytes, options: Mapping[str, Any]) -> None:
        d, names = 1, tuple[str, ...]()
        if set(options) - {"autosave", "partition"} or isinstance(options.get("partition"), tuple | list):
            # Points among the options are matched to the file's inputs, so look at it first.
            plain = {"autosave": None, "partition": "none", "n_regions": None}
            preview = Handle(opener, source, options=plain, d=d, names=names)
            d, names = preview.d, preview.names
        self._handle = Handle(opener, source, options=options, d=d, names=names)

    def _points(self, x: Points) -> Floats:
        return _convert.points("x", x, self._handle.d, self._handle.names or self._default_names(x))

    def _default_names(self, x: object) -> tuple[str, ...]:
        """x1, x2, … if a table has them all: the study's own frames then go back in by name."""
        return self.names if set(self.names) <= set(getattr(x, "columns", ())) else ()

    def _index(self, index: int) -> int:
        n = len(self.y)
        position = _convert.count("index", index, least=-n)
        return position + n if position < 0 else position

    def _report(self, name: str, x: Points) -> None:
        rows = self._points(x)
        self._handle.call(name, rows.ctypes.data, *rows.shape)

    def _query(self, name: str, rows: Floats, *arguments: object) -> None:
        self._handle.compute(name, rows.ctypes.data, *rows.shape, *arguments)
