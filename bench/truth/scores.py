"""The kinds of answer, the bars that they must clear, and what one study records."""

import dataclasses
import enum


@dataclasses.dataclass(frozen=True)
class Bar:
    """The least share that must hold: in a full run, in a short one, and under each feature of a full one."""

    full: float = 0
    short: float = 0
    feature: float = 0


INTERVAL_BAR = Bar(0.9, 0.7, 0.8)
DESIGN_BAR = Bar(0.95, 0.7)
CLOSE_BAR = Bar(0.9, 0.7)
EXACT_BAR = Bar(1, 1)
NO_BAR = Bar()

# The most that an interval's width may be, over the width that it needs.
WIDEST, WIDEST_SHORT = 3, 10


class Kind(enum.Enum):
    NUMBER = "number", "`interval` of a number", INTERVAL_BAR
    DERIVED = "derived", "`interval` of a derived peak", INTERVAL_BAR
    FIELD = "field", "`interval` of a field", INTERVAL_BAR
    NOISY = "noisy", "`interval` with `noise=True`", INTERVAL_BAR
    CONSTANT = "constant", "`interval` of an output that never varies", INTERVAL_BAR
    EXCEEDANCE = "exceedance", "the interval of `exceedance`", INTERVAL_BAR
    SENSITIVITY = "Sobol", "`sensitivity`, ± 1.96 deviations", INTERVAL_BAR
    CALIBRATE = "calibrate", "the 95% intervals of `calibrate`", INTERVAL_BAR
    INFERRED_NOISE = "inferred noise", "the noise that `calibrate` infers is within a factor of 3", NO_BAR
    FAILING = "failing", "`exceedance().failing` is within 0.1", NO_BAR
    PROBABILITY = "safe", "points with a `probability` of 95% are safe", DESIGN_BAR
    BEST = "best", "a likely `best` is safe", DESIGN_BAR
    FRONT = "front", "likely designs of `front` are safe", DESIGN_BAR
    MATCH = "match", "a likely `match` is safe", DESIGN_BAR
    MATCH_OPTIONS = "options", "`match` keeps to `at_most`, `bounds`, `fixed`, the constraint and the pool", EXACT_BAR
    UNBEATEN = "unbeaten", "designs of `front` are unbeaten, as predicted", EXACT_BAR
    TRULY_UNBEATEN = "truly unbeaten", "designs of `front` are not clearly beaten, in truth", NO_BAR
    ERROR = "error", "`error` is within a factor of 2", NO_BAR
    QUIET = "quiet", "answers carry no warning, where no zone fails", Bar(0.9, 0.7)
    UNITS = "units", "other units change little", CLOSE_BAR
    ORDER = "order", "another order of the inputs changes little", CLOSE_BAR
    RELOAD = "reload", "saving and loading changes nothing", EXACT_BAR
    SURROGATE = "Surrogate", "a Surrogate agrees with its study", CLOSE_BAR
    FINISHED = "finished", "studies raise no exception", EXACT_BAR

    def __init__(self, heading: str, claim: str, bar: Bar) -> None:
        self.heading = heading
        self.claim = claim
        self.bar = bar


@dataclasses.dataclass(frozen=True)
class Score:
    """How many of an answer's claims held."""

    kind: Kind
    held: int
    count: int
    note: str = ""
    width: float | None = None
    """Of an interval at many points: its width over the width that it needs."""
    misses: tuple[float, ...] = ()
    """Of single intervals, to be pooled: the truth's distance from the centre, in half widths."""


@dataclasses.dataclass
class Outcome:
    seed: int
    features: frozenset[str]
    scores: list[Score] = dataclasses.field(default_factory=list)
    exceptions: list[str] = dataclasses.field(default_factory=list)
    seconds: dict[str, float] = dataclasses.field(default_factory=dict)
