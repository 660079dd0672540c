"""The tables, in Markdown, and the verdict."""

import dataclasses
import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from .case import Case
from .features import FEATURES
from .scores import WIDEST, WIDEST_SHORT, Kind, Outcome
from .trial import spare_width

FEWEST = 8  # studies, for a share to be judged
FEWEST_OF_PAIR = 4
WORST = 15


@dataclasses.dataclass(frozen=True)
class Tally:
    """One kind of answer, over some studies."""

    studies: int
    held: int
    count: int

    @property
    def share(self) -> float:
        return self.held / self.count


def tally(outcomes: Iterable[Outcome], kind: Kind) -> Tally:
    pairs = [(outcome.seed, score) for outcome in outcomes for score in outcome.scores if score.kind is kind]
    seeds = {seed for seed, _ in pairs}
    return Tally(len(seeds), sum(score.held for _, score in pairs), sum(score.count for _, score in pairs))


def width(outcomes: Sequence[Outcome], kind: Kind) -> float | None:
    """The width over the width that is needed: the median of the studies', or that of their single intervals pooled."""
    scores = [score for outcome in outcomes for score in outcome.scores if score.kind is kind]
    widths = [score.width for score in scores if score.width is not None]
    if widths:
        return float(np.median(widths))
    pooled = [miss for score in scores for miss in score.misses]
    return spare_width(pooled) if pooled else None


def having(outcomes: Sequence[Outcome], features: Iterable[str]) -> list[Outcome]:
    wanted = set(features)
    return [outcome for outcome in outcomes if wanted <= outcome.features]


def markdown(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (headings, *rows)]
    lines.insert(1, "|---" * len(headings) + "|")
    return "\n".join(lines)


def overall(outcomes: Sequence[Outcome], short: bool) -> str:
    rows = []
    for kind in Kind:
        found = tally(outcomes, kind)
        if not found.count:
            continue
        bar = kind.bar.short if short else kind.bar.full
        ratio = width(outcomes, kind)
        cells = [f"{found.share:.1%}", f"{bar:.0%}" if bar else "", "" if ratio is None else f"{ratio:.2g}"]
        rows.append([kind.heading, kind.claim, found.studies, found.count, *cells])
    return markdown(["Answer", "Claim", "Studies", "Claims", "Held", "Bar", "Width / needed"], rows)


def by_features(outcomes: Sequence[Outcome], size: int) -> str:
    """The percentage that held, under each set of so many features."""
    kinds = [kind for kind in Kind if tally(outcomes, kind).count]
    rows = []
    for features in itertools.combinations(FEATURES, size):
        chosen = having(outcomes, features)
        if chosen:
            tallies = [tally(chosen, kind) for kind in kinds]
            cells = [f"{100 * each.share:.0f}" if each.count else "" for each in tallies]
            rows.append([" + ".join(features), len(chosen), *cells])
    return markdown(["Feature", "Studies", *(kind.heading for kind in kinds)], rows)


def worst_pairs(outcomes: Sequence[Outcome]) -> str:
    ranked = []
    for features in itertools.combinations(FEATURES, 2):
        chosen = having(outcomes, features)
        for kind in Kind:
            found = tally(chosen, kind)
            if found.studies >= FEWEST_OF_PAIR and found.share < kind.bar.full:
                row = [" + ".join(features), kind.heading, found.studies, f"{found.share:.0%}"]
                ranked.append((found.share - kind.bar.full, row))
    ranked.sort(key=lambda entry: entry[0])
    return markdown(["Features", "Answer", "Studies", "Held"], [row for _, row in ranked[:WORST]])


def worst_studies(outcomes: Sequence[Outcome]) -> str:
    rows = []
    for kind in Kind:
        tallies = {outcome.seed: tally([outcome], kind) for outcome in outcomes}
        shares = sorted((found.share, seed) for seed, found in tallies.items() if found.count)
        poor = [f"{seed} ({share:.0%})" for share, seed in shares if share < (kind.bar.full or 0.9)]
        if poor:
            rows.append([kind.heading, len(poor), ", ".join(poor[:8])])
    return markdown(["Answer", "Poor studies", "The worst seeds, with the share that held"], rows)


def shortfalls(outcomes: Sequence[Outcome], short: bool) -> list[str]:
    """The bars that are not cleared. A short run has looser ones, and none for a feature."""
    lines = []
    widest = WIDEST_SHORT if short else WIDEST
    for kind in Kind:
        found = tally(outcomes, kind)
        bar = kind.bar.short if short else kind.bar.full
        if not found.count or (found.studies < FEWEST and bar < 1):
            continue
        if found.share < bar:
            lines.append(f"{kind.heading}: {found.share:.1%} held, below {bar:.0%}")
        ratio = width(outcomes, kind)
        if ratio is not None and ratio > widest:
            lines.append(f"{kind.heading}: {ratio:.2g} times as wide as it needs, above {widest}")
        for feature in [] if short else FEATURES:
            under = tally(having(outcomes, [feature]), kind)
            if under.studies >= FEWEST and under.share < kind.bar.feature:
                lines.append(f"{kind.heading}, with {feature}: {under.share:.1%} held, below {kind.bar.feature:.0%}")
    return lines


def bullets(lines: Iterable[str]) -> str:
    return "\n".join(f"- {line}" for line in lines) or "None."


def summary(outcomes: Sequence[Outcome], effort: float, short: bool) -> str:
    seconds = np.mean([sum(outcome.seconds.values()) for outcome in outcomes])
    exceptions = [f"seed {outcome.seed}, {text}" for outcome in outcomes for text in outcome.exceptions]
    parts = [
        f"{len(outcomes)} studies, seeds {outcomes[0].seed} to {outcomes[-1].seed}, with effort={effort:g}. "
        f"Each took {seconds:.1f} CPU-seconds on average. A share of fewer than {FEWEST} studies is not judged.",
        "## Overall",
        overall(outcomes, short),
        "## The percentage that held, by feature",
        by_features(outcomes, 1),
        "## The worst pairs of features",
        worst_pairs(outcomes),
        "## The worst studies",
        "`python -m truth --seed N --verbose` shows one.",
        worst_studies(outcomes),
        "## Exceptions",
        bullets(exceptions),
        "## Bars that are not cleared",
        bullets(shortfalls(outcomes, short)),
    ]
    return "\n\n".join(parts)


def details(outcome: Outcome) -> str:
    case = Case(outcome.seed)
    facts = [
        "Features: " + ", ".join(name for name in FEATURES if case.has(name)),
        "Inputs: " + ", ".join(f"{each.kind} from {each.low:.4g} to {each.high:.4g}" for each in case.inputs),
        "Upper limits: " + ", ".join(f"{name} {limit:.4g}" for name, limit in case.limits.items()),
        "CPU-seconds: " + ", ".join(f"{name} {seconds:.2f}" for name, seconds in outcome.seconds.items()),
        *outcome.exceptions,
    ]
    if case.has("NaN zone", "Inf zone"):
        facts.insert(3, f"The zone lacks {case.partial_output}")
    rows = []
    for score in outcome.scores:
        if score.kind is not Kind.QUIET or not score.held:
            ratio = "" if score.width is None else f"{score.width:.2g}"
            rows.append([score.kind.heading, f"{score.held} of {score.count}", ratio, score.note])
    scores = markdown(["Answer", "Held", "Width / needed", "Note"], rows)
    return "\n\n".join([f"## Seed {outcome.seed}", bullets(facts), scores])
