"""The Study."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import EllipsisType
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

import numpy as np

from . import _convert, _kinds, _options, _run, _tables
from ._answers import Best, Exceedance, Front, Region, Sensitivity
from ._convert import FilePath, Floats, Labels, Points
from ._errors import ArgumentError, Error
from ._handle import StudyHandle
from ._kinds import Bounds
from ._layout import Layout, data_frame
from ._options import Options
from ._predictor import Output, Places, Predictor
from ._surrogate import Surrogate

if TYPE_CHECKING:
    import pandas as pd


class Study(Predictor):
    """A campaign: `suggest` says what to run, `observe` takes the result and `predict` is the surrogate.

    bounds has a (lower, upper) pair for each input, or an `Integer`, `Levels`, a `Choice`, a `Fidelity` or a
    distribution such as `Normal`: in a list, or by name in a dict. docs/options.md explains the options.

    Points are rows. Wherever they are taken, one point or many will do; with named inputs, so will
    a DataFrame or a dict. Any thread may call any method.
    """

    _handle: StudyHandle

    def __init__(self, bounds: Bounds, **options: Unpack[Options]) -> None:
        names = [_convert.line("a name in bounds", str(name)) for name in bounds] if isinstance(bounds, Mapping) else []
        pairs, kinds = _kinds.spell(bounds)
        layout = _options.outputs_layout(Layout(len(pairs), names, kinds), options)
        inputs = {"names": "\n".join(names) or None, "kinds": "\n".join(kinds) if set(kinds) - {"real"} else None}
        lower, upper = np.ascontiguousarray(pairs.T)
        self._handle = StudyHandle(
            "create", lower.ctypes.data, upper.ctypes.data, len(pairs), options={**inputs, **options}, layout=layout
        )

    def configure(
        self, *, bounds: Bounds | None = None, add_candidates: Points | None = None, **options: Unpack[Options]
    ) -> None:
        """Changes options, other than outputs, candidates, seed and the log scales. None restores a default.

        Every run is kept. If any change is refused, none is made.

        Args:
            bounds: New bounds for all inputs, or a dict with those of some.
            add_candidates: More rows for the pool.
            **options: Any of the options in docs/options.md.

        Raises:
            ArgumentError: For an unknown option, a bad value, or an option that cannot change.

        Example:
            study.configure(goal="minimize", objective="mass", bounds={"load": (2, 3)})
        """
        changes: dict[str, Any] = {"add_candidates": add_candidates, **options}
        if isinstance(bounds, Mapping):
            given = {self._handle.layout.input("a key of bounds", key): value for key, value in bounds.items()}
            bounds = [given.get(j, pair) for j, pair in enumerate(self.bounds)]
        if bounds is not None:
            pairs, kinds = _kinds.spell(bounds)
            if any(kind not in ("real", *self._handle.layout.kinds[j : j + 1]) for j, kind in enumerate(kinds)):
                raise ArgumentError("bounds cannot change an input's kind, levels or labels; give (lower, upper)")
            changes["lower"], changes["upper"] = pairs.T
        self._handle.configure(changes)

    # Runs

    @overload
    def suggest(
        self, q: int | None = None, *, as_frame: Literal[False] = False, fixed: Points | None = None
    ) -> Floats: ...
    @overload
    def suggest(
        self, q: int | None = None, *, as_frame: Literal[True], fixed: Points | None = None
    ) -> pd.DataFrame: ...
    def suggest(
        self, q: int | None = None, *, as_frame: bool = False, fixed: Points | None = None
    ) -> Floats | pd.DataFrame:
        """The next point to run, of shape (d,); or the next q, of shape (q, d). They become pending.

        Args:
            q: How many points to choose together, for runs that go on at the same time.
            as_frame: Whether to return a DataFrame, with a column for each input.
            fixed: A dict of the inputs to hold, with their values.

        Returns:
            The points. Report each one later, by `observe` or by `fail`.

        Raises:
            StoppedError: If the budget, the pool or the tolerance allows no more runs.

        Example:
            x = study.suggest()
            study.observe(x, simulate(x))
        """
        n, layout = 1 if q is None else _convert.count("q", q, least=1), self._handle.layout
        frame = data_frame() if as_frame else None
        x = self._handle.suggest(n, None if fixed is None else layout.some_inputs("fixed", fixed))
        if frame:
            return frame(layout.columns(x))
        return x.reshape(-1) if q is None else x

    def observe(
        self,
        x: Points | FilePath,
        y: Points | EllipsisType = ...,
        noise_sd: Points | None = None,
        *,
        missing: Literal["fail"] | None = None,
    ) -> None:
        """Records results, suggested or not, in any order. A rounded point still matches its pending one.

        Args:
            x: One point, or n of them in rows. Without y, it is a table or a CSV file that has the results too, and its
                empty rows are failed runs.
            y: The results: a number for each run, a row with one for each output, or a dict by output. Fields need a
                dict. NaN marks an output that a run did not give.
            noise_sd: The deviation of each result's noise: 0 if it is exact, and NaN if that is not known.
            missing: With "fail", a row without any result is a failed run. Otherwise it is an error.

        Raises:
            ArgumentError: For sizes that do not agree, an infinite result or a point that is not valid. Nothing is
                recorded.
            NotSavedError: If the study has taken the change, but could not autosave it. Do not give it again.

        Example:
            study.observe({"load": 2, "depth": 0.8}, {"stress": 3.125, "mass": 1.6})
        """
        _tables.observe(self._handle, x, y, noise_sd, missing)

    def fail(self, x: Points, reason: str = "") -> None:
        """Records runs that gave no result. They use up budget, and suggestions keep away from them.

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.
            reason: Why they failed. It is kept with the runs.

        Raises:
            ArgumentError: For points that are not valid.
            NotSavedError: If the study has taken the change, but could not autosave it. Do not give it again.

        Example:
            study.fail(study.suggest(), "the mesh would not build")
        """
        self._handle.ask("fail", {"x": self._handle.layout.points("x", x), "reason": _convert.plain(reason)})

    def retry(self, x: Points) -> None:
        """Has pending or failed points suggested again, first. Use it when a worker is lost.

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.

        Raises:
            ArgumentError: If a point is neither pending nor failed.

        Example:
            study.suggest(2)
            study.retry(study.pending)
        """
        self._report("retry", x)

    def withdraw(self, x: Points) -> None:
        """Forgets pending or failed points.

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.

        Raises:
            ArgumentError: If a point is neither pending nor failed.

        Example:
            study.suggest(2)
            study.withdraw(study.pending)
        """
        self._report("withdraw", x)

    def correct(self, index: int, y: Points) -> None:
        """Replaces `study.y[index]`, as you last read it: another writer's removals do not move it.

        Args:
            index: The position of the run, from 0. A negative one counts from the end.
            y: Its new results, as `observe` takes them.

        Raises:
            ArgumentError: For an index out of range, or results of the wrong size.

        Example:
            study.correct(-1, simulate(study.x[-1]))
        """
        values = self._handle.layout.results("y", self._handle.moved(y), 1)
        self._handle.call("correct_outputs", self._index(index), values.ctypes.data)
        self._handle.warn(stacklevel=2)

    def remove(self, index: int) -> None:
        """Deletes an observation. Later ones move up.

        Args:
            index: The position of the run, from 0. A negative one counts from the end.

        Raises:
            ArgumentError: For an index out of range.

        Example:
            study.remove(0)
        """
        self._handle.call("remove", self._index(index))
        self._handle.warn(stacklevel=2)

    def run(
        self,
        simulate: Callable[[Floats], Any],
        budget: int | None = None,
        *,
        cost: float | None = None,
        executor: Any = None,
        workers: int | None = None,
        progress: bool = True,
    ) -> Study:
        """Suggests, simulates and observes until the study has budget runs in all, or a stop rule is met.

        Pending points are run first, so after a crash, load the study and call this again.

        Args:
            simulate: A function of one point, of shape (d,). It returns a number, or for several outputs a list or a
                dict. With fields it returns a dict. A run fails if it raises, or returns NaN or None.
            budget: The number of runs to stop at, counting those that the study already has.
            cost: With a `Fidelity`, a budget in the units of its costs.
            executor: A `concurrent.futures` executor or a Dask client, to make several runs at once.
            workers: How many runs to keep going. The default is the executor's own number.
            progress: Whether to show a progress bar.

        Returns:
            The study itself.

        Raises:
            Error: If so many runs fail in a row that the solver seems broken. All results so far are kept.

        Example:
            print(study.run(simulate, len(study.x) + 2).error())
        """
        if not callable(simulate):
            raise ArgumentError(f"simulate is {simulate!r}, but it must be a function of one point")
        request = _run.Request(budget, cost, executor, workers, progress)
        breakdown, last_error = _run.run(self._handle, _run.Function(simulate), request)
        if breakdown:
            raise Error(f"{breakdown}; `study.retry(study.failed)` will offer them again") from last_error
        return self

    # The surrogate

    def interval(
        self, x: Points, level: float = 0.95, *, noise: bool = False, output: Output = None, where: Places = None
    ) -> tuple[Floats, Floats]:
        """The ends of the central interval that holds the response, or with noise a result, with this probability.

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.
            level: The probability, above 0 and below 1.
            noise: Whether to bound a new run's result, with its noise, and not the response.
            output: The name or the position of one output, or the name of a field. The default is all the numbers.
            where: For a field with coordinates, a row for each place to answer at. The default is its own places.

        Returns:
            The lower and the upper ends, each shaped as `predict` gives its mean.

        Raises:
            ArgumentError: For points of the wrong size, an unknown output or a level out of range.

        Example:
            lower, upper = study.interval([2, 0.8], 0.9, output="stress")
        """
        if field := self._field(output, where):
            return self._field_interval(x, field, where, level, noise)
        return self._pair("result_interval" if noise else "interval", x, output, _convert.number("level", level))

    def score(self, x: Points) -> Floats:
        """The drop in weighted mean variance that a run at each point would bring, in units of y².

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.

        Returns:
            The scores, of shape (n,).

        Raises:
            ArgumentError: For points of the wrong size.

        Example:
            print(study.score([[1.5, 0.6], [2.5, 0.9]]))
        """
        return self._each("score", x)

    def surrogate(self) -> Surrogate:
        """The model as it is now, frozen: to keep, to save, or to call from many threads.

        Returns:
            A `Surrogate`, which later runs do not change.

        Example:
            study.surrogate().save("strut.json")
        """
        return Surrogate(self._handle.freeze())

    # Is it safe, what is best, and what matters?

    def probability(self, x: Points) -> Floats:
        """The chance that a run at each point would give a result that meets every limit.

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.

        Returns:
            The chances, of shape (n,).

        Raises:
            ArgumentError: For points of the wrong size, or if no output has a limit.

        Example:
            print(study.probability({"load": 2, "depth": 0.8}))
        """
        return self._each("probability", x)

    def failure_probability(self, x: Points) -> Floats:
        """The chance that a run at each point fails, or lacks an output that the limits or the goal need.

        Args:
            x: One point, or n of them in rows. With named inputs, a dict or a DataFrame will do.

        Returns:
            The chances, of shape (n,).

        Raises:
            ArgumentError: For points of the wrong size.

        Example:
            print(study.failure_probability({"load": 2, "depth": 0.8}))
        """
        return self._each("failure_probability", x)

    def exceedance(self, *, fixed: Points | None = None) -> Exceedance:
        """The probability that a limit is exceeded, if the inputs follow their distributions or reference, or are even.

        Args:
            fixed: A dict of the inputs to hold, with their values.

        Returns:
            An `Exceedance`, with the probability and its 95% interval. Inputs at which runs give no result count as
            exceeding.

        Raises:
            ArgumentError: If no output has a limit, or the study has no result yet.

        Example:
            risk = study.exceedance(fixed={"depth": 0.8})
            print(risk.probability, risk.upper)
        """
        found = self._handle.ask("exceedance", self._fixed(fixed))
        risk = Exceedance(*(found[name].item() for name in ("probability", "lower", "upper")))
        vars(risk).update(failing=found["failing"].item(), hidden=found["hidden"].item(), next=found["next"].ravel())
        return risk

    def best(self, *, fixed: Points | None = None) -> Best:
        """The best design that meets the limits. If none is likely to, it warns and gives the nearest.

        If inputs vary by chance, it has the best expected objective among those whose risk is at most the option risk.

        Args:
            fixed: A dict of the inputs to hold, with their values.

        Returns:
            A `Best`, or a `Match` under the goal "match". Its outputs are predictions, so confirm it with a run.

        Raises:
            ArgumentError: If the study has no result yet, has neither an objective nor limits, or trades several
                objectives off.

        Example:
            study.configure(goal="minimize", objective="mass")
            print(study.best().inputs)
        """
        found = self._handle.ask("best", self._fixed(fixed))
        if self._handle.text("goal") == "match":
            return self._matched(found)
        return Best(*self._design(found))

    def front(self) -> Front:
        """The trade-off between the objectives: designs that meet the limits, in order of the first objective.

        Returns:
            A `Front`, with a row for each design.

        Raises:
            ArgumentError: If the study does not have several objectives, or has no result yet.

        Example:
            study.configure(goal="pareto", objective={"mass": "minimize", "stress": "minimize"})
            print(study.front().y)
        """
        found = self._handle.ask("front")
        return Front(found["x"], found["y"], found["sd"], found["probability"].ravel())

    def sensitivity(self, output: Output = None) -> Sensitivity:
        """The Sobol indices of the inputs, if they are spread as the option reference is, or evenly.

        Args:
            output: The name or the position of one number. The default is all of them.

        Returns:
            A `Sensitivity`, with the first-order and total indices and their deviations.

        Raises:
            ArgumentError: For an unknown output, or a study that has no result yet.

        Example:
            print(study.sensitivity("stress")["load"].total)
        """
        outputs = self.outputs if output is None else (self._output_name(output),)
        table = np.stack([self._handle.get(f"sensitivity:{name}") for name in outputs], 1)
        return Sensitivity(self.names, outputs, *(table[:, 0] if len(outputs) == 1 else table))

    # Can it be trusted?

    def error(self, output: Output = None) -> float | Floats:
        """Each output's RMSE: on the test set if there is one, and otherwise the study's own estimate.

        Args:
            output: The name or the position of one output, or the name of a field. The default is all the numbers.

        Returns:
            A number for one output or one field, and otherwise an array with one for each output. It is in the output's
            own units, and cannot know of a feature that no run has touched.

        Raises:
            ArgumentError: For an unknown output.

        Example:
            print(study.error("stress"))
        """
        if field := self._handle.layout.field(output):
            return float(self._handle.ask("error", {"output": field})["error"].item())
        return self._by_output(self._handle.get("error").ravel(), output)

    def regions(self, output: Output = None) -> list[Region]:
        """The regions of one output, found or given.

        Args:
            output: The name or the position of one output, or the name of a field. It may be left out if there is only
                one.

        Returns:
            A `Region` for each, with the label that `region` gives.

        Raises:
            ArgumentError: For an unknown output.

        Example:
            print([region.n_observed for region in study.regions("stress")])
        """
        name = self._handle.layout.field(output) or self._output_name(output)
        table = self._handle.get(f"regions:{name}").tolist()
        return [Region(int(row[0]), int(row[1]), row[2], row[3], row[4], tuple(row[5:])) for row in table]

    def suspects(self) -> Labels:
        """The indices of the observations whose results look wrong: far off the scale, or against their neighbours.

        Returns:
            Positions in `x` and `y`. Look at those runs, and `correct` or `remove` any that are wrong.

        Example:
            print(study.x[study.suspects()])
        """
        return self._handle.get("suspects").reshape(-1).astype(np.int64)

    def leave_one_out(self, output: Output = None) -> tuple[Floats, Floats]:
        """Each observation's mean and standard deviation, noise included, as the others predict it.

        Args:
            output: The name or the position of one output, or the name of a field. The default is all the numbers.

        Returns:
            The means and the deviations, each with a row for each observation.

        Raises:
            ArgumentError: For an unknown output.

        Example:
            mean, sd = study.leave_one_out("stress")
            print((study.results("stress") - mean) / sd)
        """
        if field := self._handle.layout.field(output):
            parts, shape = self._handle.ask("leave_one_out", {"output": field}), self._handle.layout.fields[field]
            return parts["mean"].reshape(-1, *shape), parts["sd"].reshape(-1, *shape)
        mean, sd = np.hsplit(self._handle.get("leave_one_out"), 2)
        return self._handle.layout.select(mean, output), self._handle.layout.select(sd, output)

    def learning_curve(self, output: Output = None) -> tuple[Labels, Floats]:
        """Numbers of observations, and the metric at each: on the test set, or else the study's own estimate.

        Args:
            output: The name or the position of one number. The default is all of them.

        Returns:
            The numbers of observations, of shape (k,), and the metric, of shape (k,) or (k, outputs).

        Raises:
            ArgumentError: For an unknown output.

        Example:
            runs, errors = study.learning_curve("stress")
        """
        table = self._handle.get("learning_curve")
        return table[:, 0].astype(np.int64), self._handle.layout.select(table[:, 1:], output)

    def report(self, path: FilePath) -> None:
        """Writes one HTML file for a colleague, with the study's answers and pictures.

        Args:
            path: The file to write. It needs no other file and no network.

        Raises:
            FileError: If the file cannot be written.

        Example:
            study.report("strut.html")
        """
        self._handle.compute("report", _convert.text("path", path))

    # State

    @property
    def x(self) -> Floats:
        """The observed points, in order of arrival."""
        return self._handle.get("x")

    @property
    def y(self) -> Floats:
        """The observed responses."""
        return self._handle.layout.select(self._handle.get("y"), None)

    def results(self, output: Output = None) -> Floats:
        """The observed values of one output or one field, with NaN where a run gave none.

        Args:
            output: The name or the position of one output, or the name of a field. The default is all the numbers.

        Returns:
            A row for each observation, of shape (n,) for one output, (n, outputs) for several, or (n, *shape) for a
            field.

        Raises:
            ArgumentError: For an unknown output.

        Example:
            print(study.results("mass").min())
        """
        layout = self._handle.layout
        if field := layout.field(output):
            return np.reshape(self._handle.ask("results", {"output": field})["y"], (-1, *layout.fields[field]))
        return layout.select(self._handle.get("y"), output)

    @property
    def cost(self) -> float:
        """What the observed and failed runs have cost. Without a `Fidelity`, each costs 1."""
        return float(self._handle.get("cost").item())

    @property
    def pending(self) -> Floats:
        """The points suggested and not yet reported."""
        return self._handle.get("pending")

    @property
    def failed(self) -> Floats:
        """The points whose runs failed."""
        return self._handle.get("failed")

    @property
    def seed(self) -> int:
        """The seed, given or drawn."""
        return int(self._handle.text("seed"))

    @property
    def stop_reason(self) -> str | None:
        """Why no more runs are due: "budget", "tolerance", "pool" or "failures". None if more are."""
        return self._handle.text("stop_reason") or None

    def to_frame(self, status: bool = False, *, ids: bool = False) -> pd.DataFrame:
        """The observations, with a column for each input and output. With status, the failed and pending runs too.

        Args:
            status: Whether to add the failed and pending runs, with a column that tells them apart.
            ids: Whether to add each run's id. With status, it also adds the reason for each failure.

        Returns:
            A DataFrame, which `observe` can read again.

        Example:
            study.to_frame(status=True).to_csv("runs.csv", index=False)
        """
        return _tables.runs(self._handle, status, ids)

    def __repr__(self) -> str:
        return self._handle.text("summary")

    def _repr_html_(self) -> str:
        return self._handle.text("summary_html")

    # Files and copies

    def save(self, path: FilePath) -> None:
        """Writes the study. If that fails, an earlier file stays whole. Results in it that are new are kept.

        Args:
            path: The file to write.

        Raises:
            FileError: If the file cannot be written.

        Example:
            study.save("strut.palc")
        """
        self._handle.call("save", _convert.text("path", path))
        self._handle.warn(stacklevel=2)

    @classmethod
    def load(cls, path: FilePath, *, recover: bool = False, **options: Unpack[Options]) -> Study:
        """Opens a saved study, and applies options as `configure` does.

        Args:
            path: The file to read.
            recover: Whether to open a damaged file, with the runs that are whole.
            **options: A partition or feasible function must be given again. A file written by autosave goes on being
                autosaved, unless you pass `autosave=None`.

        Returns:
            The study, with all its runs.

        Raises:
            FileError: If the file cannot be read, is not a study or is damaged.

        Example:
            study.save("strut.palc")
            again = palc.Study.load("strut.palc")
        """
        study = cls.__new__(cls)
        study._open("load", _convert.text("path", path), {**options, "recover": recover})
        study._handle.warn(stacklevel=2)
        return study

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle is a study of its own, and does not autosave."""
        return {**vars(self), "_handle": (self._handle.text("json"), self._handle.functions)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        text, functions = state["_handle"]
        if not isinstance(functions, dict):  # a pickle of 1.0 has its partition function, or None
            functions = {"partition": functions} if functions else {}
        self._open("from_json", text.encode(), functions)

    def _open(self, opener: str, source: bytes, options: Mapping[str, Any]) -> None:
        layout = Layout()
        labelled = isinstance(options.get("partition"), tuple | list)
        if labelled or set(options) - {"autosave", "recover", *_options.FUNCTIONS}:
            # Options are matched to the file's inputs and outputs, so look at it first.
            plain = {"autosave": None, "partition": "none", "n_regions": None, "feasible": None}
            plain |= {name: options[name] for name in options.keys() & {"recover"}}
            layout = StudyHandle(opener, source, options=plain, layout=layout).layout
        self._handle = StudyHandle(opener, source, options=options, layout=layout)

    def _index(self, index: int) -> int:
        n = int(self._handle.get("listed").item())
        position = _convert.count("index", index, least=-n)
        return position + n if position < 0 else position

    def _report(self, name: str, x: Points) -> None:
        self._handle.report(name, self._handle.layout.points("x", x))
        self._handle.warn(stacklevel=3)

    def _each(self, name: str, x: Points) -> Floats:
        rows = self._points(x)
        values = np.empty(len(rows))
        self._handle.query(name, rows, values.ctypes.data)
        return values

    def _output_name(self, output: Output) -> str:
        return self.outputs[self._handle.layout.one_output(output)]
