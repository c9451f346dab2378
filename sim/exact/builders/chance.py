"""Lists every outcome of a step that makes random choices, by running it again with each choice in turn."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import TypeVar

T = TypeVar("T")
Options = Sequence[tuple[int, float]]  # values, with their probabilities
Pick = Callable[[Options], int]


def outcomes(step: Callable[[Pick], T]) -> Iterator[tuple[T, float]]:
    """What `step` can return, with the probability of the choices that lead to it."""
    path: list[list[int]] = []  # for each choice: the option taken, and how many there are
    depth, chance = 0, 1.0

    def pick(options: Options) -> int:
        nonlocal depth, chance
        if len(options) == 1:
            return options[0][0]
        if depth == len(path):
            path.append([0, len(options)])
        value, probability = options[path[depth][0]]
        depth, chance = depth + 1, chance * probability
        return value

    while True:
        depth, chance = 0, 1.0
        outcome = step(pick)
        if chance:
            yield outcome, chance
        while path and path[-1][0] + 1 == path[-1][1]:
            path.pop()
        if not path:
            return
        path[-1][0] += 1


@lru_cache(maxsize=256)
def binomial(trials: int, chance: float, against: float) -> Options:
    """The number of successes. `against` is 1 - `chance`, given apart to keep its digits."""
    if not chance or not against:
        return ((trials if chance else 0, 1.0),)
    if trials <= 500:
        terms = [math.comb(trials, k) * chance**k * against ** (trials - k) for k in range(trials + 1)]
    else:
        from scipy.stats import binom

        terms = binom.pmf(range(trials + 1), trials, chance).tolist()
    return tuple((k, term) for k, term in enumerate(terms) if term)
