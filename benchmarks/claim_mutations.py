"""Tests the verdict of `check` by mutation: python -m benchmarks.claim_mutations [NAME ...].

Each known formula is changed in one sign, coefficient or symbol at a time. A mutant whose value differs from the
formula's must be contradicted. The formula, its rewritings and the mutants of the same value must agree. Which mutants
differ is decided here, by Python's own arithmetic at random values, with nothing of the package.
"""

import random
import re
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import mpmath
import sympy

import sim
from benchmarks.known_formulas import Known, known_formulas

TOKEN = re.compile(r"[A-Za-z_]\w*|[0-9.]+|\S")
OPPOSITES = {"+": "-", "-": "+", "*": "/", "/": "*"}
ORACLE_POINTS = 12


class Trial(NamedTuple):
    """A claim, whether it is right, and what `check` said: a verdict, or "refused"."""

    claim: str
    is_right: bool
    verdict: str

    @property
    def is_miss(self) -> bool:
        """Whether the verdict is any but the true one."""
        return self.verdict != ("agrees" if self.is_right else "contradicted")


def mutants(known: Known) -> list[str]:
    """Each formula that is one change away. A symbol may be doubled, dropped, or replaced by any other."""
    tokens = TOKEN.findall(known.formula)
    symbols = [*known.model.parameters, *known.means, *({"s", "t"} & set(tokens))]
    transforms = [f"g{mean[1:]}" for mean in known.means]

    def replacements(place: int, token: str) -> list[str]:
        if token in OPPOSITES:
            return [""] if place == 0 or tokens[place - 1] in ("(", "^") else [OPPOSITES[token]]
        if token[0].isdigit():
            return [str(int(token) + step) for step in (1, -1)]
        if token in symbols:
            return [*symbols, "1", f"(2*{token})", f"(-{token})"]
        return [*transforms, f"2*{token}"] if token in transforms else [f"2*{token}"] * (token in ("exp", "sqrt"))

    changed = (
        "".join([*tokens[:place], other, *tokens[place + 1 :]])
        for place, token in enumerate(tokens)
        for other in replacements(place, token)
        if other != token
    )
    return list(dict.fromkeys(changed))


def rewritings(formula: str) -> list[str]:
    """The formula, and the same as one fraction, multiplied out, and with common factors drawn out."""
    names = {name: sympy.Symbol(name) for name in re.findall(r"\b[A-Za-z_]\w*\b(?!\()", formula)}
    expression = sympy.sympify(formula, locals=names)
    forms = (rewrite(expression) for rewrite in (sympy.together, sympy.expand, sympy.cancel, sympy.factor_terms))
    return list(dict.fromkeys([formula, *map(str, forms), f"1 - (1 - ({formula}))"]))


def value(text: str, known: Known, values: Mapping[str, Any], shapes: Mapping[str, float]) -> Any:
    """By Python's arithmetic, with a gamma distribution for each time. None if there is no real, finite value."""

    def transform(mean: str, x: Any) -> Any:
        if x < 0:
            raise ValueError
        return (1 + x * names[mean] / shapes[mean]) ** -shapes[mean]

    def sqrt(x: Any) -> Any:
        if x < 0:
            raise ValueError
        return mpmath.sqrt(x)

    names = {name: mpmath.mpf(x) for name, x in values.items()}
    names |= {mean: eval(tie, dict(names)) for mean, tie in known.means.items() if tie}
    functions = {"exp": mpmath.exp, "sqrt": sqrt} | {f"g{mean[1:]}": partial(transform, mean) for mean in known.means}
    try:
        found = mpmath.mpmathify(eval(text.replace("^", "**"), names | functions))
    except (ZeroDivisionError, ValueError):
        return None
    return None if found.imag or abs(found) > 1e40 else found


def has_same_value(text: str, known: Known) -> bool:
    """Whether it equals the known formula, to 30 digits, at random values of all that either can see."""
    rng = random.Random(0)
    with mpmath.workdps(60):
        for _ in range(ORACLE_POINTS):
            values = {name: rng.uniform(0.1, 0.9) for name in (*known.model.parameters, *known.means, "s", "t")}
            values |= dict(zip(known.counts, sorted(rng.choices(range(1, 9), k=len(known.counts))), strict=True))
            shapes = {mean: rng.uniform(0.5, 4) for mean in known.means}
            own, other = (value(formula, known, values, shapes) for formula in (known.formula, text))
            if other is None or abs(own - other) > 1e-30 * abs(own):
                return False
    return True


def verdicts(known: Known, formulas: Sequence[str], seed: int) -> dict[str, str]:
    """One check takes all the formulas, so that the engines run once. If it refuses, they are halved."""
    claims = [f"{known.measure}={formula}" for formula in formulas]
    try:
        rows = sim.check(known.model, claims=claims, seed=seed, max_events=200, workers=1).to_dict()["claims"]
    except sim.ModelError:
        if len(formulas) == 1:
            return {formulas[0]: "refused"}
        half = len(formulas) // 2
        return verdicts(known, formulas[:half], seed) | verdicts(known, formulas[half:], seed)
    # A mutant that has lost its last symbol is a figure, whose row names no formula; those come first, in order.
    figures = (row["verdict"] for row in rows if "formula" not in row)
    said = {x: {row["verdict"] for row in rows if row.get("formula") == x} or {next(figures)} for x in formulas}
    return {x: next(filter(said[x].__contains__, ("contradicted", "too close to call", "agrees"))) for x in formulas}


def trials(known: Known, seed: int = 1, sample: int | None = None) -> Iterator[Trial]:
    """Every mutant and rewriting; or, for a quick test, a `sample` of the mutants and the formula itself."""
    changed = mutants(known)
    if sample is None:
        formulas = list(dict.fromkeys([*rewritings(known.formula), *changed]))
    else:
        formulas = [known.formula, *random.Random(seed).sample(changed, min(sample, len(changed)))]
    for formula, verdict in verdicts(known, formulas, seed).items():
        yield Trial(f"{known.measure}={formula}", has_same_value(formula, known), verdict)


def main(names: Sequence[str]) -> int:
    """A wrong claim that is refused, since it has no value at the file's values, has not passed and is no miss."""
    total: Counter[tuple[bool, str]] = Counter()
    misses = 0
    for known in known_formulas():
        if names and known.name not in names:
            continue
        found = list(trials(known))
        total.update((trial.is_right, trial.verdict) for trial in found)
        print(f"{known.name}, {known.measure}: {len(found)} claims", flush=True)
        for trial in found:
            if trial.is_miss and (trial.is_right or trial.verdict != "refused"):
                misses += 1
                print(f"  MISS: {'right' if trial.is_right else 'wrong'}, but {trial.verdict}: {trial.claim}")
    wrong, right = (sum(n for (is_right, _), n in total.items() if is_right == kind) for kind in (False, True))
    caught, refused = total[False, "contradicted"], total[False, "refused"]
    print(f"Wrong claims: {wrong:,} made, {caught:,} contradicted, {refused:,} refused as having no value.")
    print(f"Right claims: {right:,} made, {total[True, 'agrees']:,} agree, {total[True, 'contradicted']} contradicted.")
    return int(misses > 0 or not total)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
