"""Which features a seed has. They are drawn independently, apart from those that exclude or need each other."""

import numpy as np

DISCRETE = ("integer", "levels", "choice")
GOALS = ("accuracy", "limit", "minimize", "pareto", "match")

# A study has at most one feature of each group, with these chances.
GROUPS: list[dict[str, float]] = [
    {"smooth": 0.5, "kink": 0.25, "jump": 0.25},
    {"own runs": 0.5, "random table": 0.35, "factorial table": 0.15},
    {f"goal {goal}": 0.2 for goal in GOALS},
    {"integer": 0.18},
    {"levels": 0.18},
    {"choice": 0.18},
    {"log input": 0.18},
    {"distribution": 0.3},
    {"constraint": 0.2},
    {"pool": 0.18},
    {"fidelity": 0.16},
    {"field": 0.35},
    {"known noise": 0.14, "unknown noise": 0.14},
    {"clipped violation": 0.12, "flag": 0.12, "on the limit": 0.1},
    {"discrete objective": 0.12},
    {"failing zone": 0.16},
    {"random failures": 0.15},
    {"NaN zone": 0.1, "Inf zone": 0.1},
    {"stopped histories": 0.33},
    {"cut histories": 0.33},
    {"constant output": 0.14},
]
FEATURES = [name for group in GROUPS for name in group]

# The library refuses these pairs. The first of each gives way.
REFUSED = [
    ("distribution", "goal pareto"),
    ("distribution", "goal match"),
    ("pool", "distribution"),
    ("pool", "fidelity"),
]


def draw_features(rng: np.random.Generator) -> frozenset[str]:
    features: set[str] = set()
    for group in GROUPS:
        position = int(np.searchsorted(np.cumsum(list(group.values())), rng.random()))
        features.update(list(group)[position : position + 1])
    for first, second in REFUSED:
        if second in features:
            features.discard(first)
    if "field" not in features:
        features -= {"stopped histories", "cut histories"}
    if "on the limit" in features:
        features -= {"own runs", "random table"}
        features.add("factorial table")
    if "discrete objective" in features and features.isdisjoint(DISCRETE):
        features.add(str(rng.choice(DISCRETE)))
    return frozenset(features)
