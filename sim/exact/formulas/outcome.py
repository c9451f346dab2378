"""What `formula` returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from sim.exact.formulas.symbols import LONGEST_FORMULA
from sim.model import Model
from sim.model.expressions.arithmetic import NAME, Names, Numbers, compiled
from sim.results import saving
from sim.results.notices import Notice, as_json
from sim.results.result import FORMAT
from sim.version import __version__

if TYPE_CHECKING:
    from os import PathLike

    import sympy

SUFFIXES = (".json", ".tex", ".txt")
SHORTEN = "Give some parameters their values with --fix, or ask for fewer --measures."
_TITLES = {
    "availability": "A",
    "unavailability": "1 - A",
    "mtsf": r"\mathrm{MTSF}",
    "availability_transform": "A^{*}(s)",
    "reliability_transform": "R^{*}(s)",
}


class Refusal(NamedTuple):
    """Why a measure has no formula."""

    name: str
    reasons: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class Formula:
    """One measure in closed form: as `text` in the arithmetic of model files, as `latex`, and as a SymPy `expression`.

    `value` is what it comes to at the model's own values. `symbols` says what each added symbol stands for, and `held`
    has the parameters that were replaced by their values.
    """

    name: str
    text: str
    latex: str
    value: float | None
    symbols: dict[str, str]
    held: dict[str, float]

    @cached_property
    def expression(self) -> sympy.Expr:
        """Parameters and means are plain SymPy symbols, and transforms are undefined functions, by their names."""
        import sympy

        words = set(NAME.findall(self.text))
        functions = {word: sympy.Function(word) for word in words & self.symbols.keys()}
        functions |= {"^": sympy.Pow, "sqrt": sympy.sqrt, "exp": sympy.exp, "log": sympy.log}
        numbers = Numbers(lambda number: sympy.Rational(repr(number)), functions)
        values = Names({word: sympy.Symbol(word) for word in words})
        return compiled(self.text, values, numbers=numbers, longest=LONGEST_FORMULA)(())

    @property
    def equation(self) -> str:
        """The LaTeX, with the measure's name before it."""
        title = _TITLES.get(self.name) or r"\mathrm{" + self.name.replace("_", r"\ ") + "}"
        return f"{title} = {self.latex}"

    def __repr__(self) -> str:
        return f"{self.name} = {self.text}"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.equation}$"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Formulas(Mapping[str, Formula]):
    """A model's formulas, by the name of the measure. `tied` has the chances that were written as 1 less the others."""

    model: Model
    formulas: dict[str, Formula]
    tied: dict[str, str] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()
    run: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Formula:
        return self.formulas[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.formulas)

    def __len__(self) -> int:
        return len(self.formulas)

    @property
    def symbols(self) -> dict[str, str]:
        """What each symbol that is no parameter stands for."""
        return {symbol: meaning for formula in self.values() for symbol, meaning in formula.symbols.items()}

    @property
    def held(self) -> dict[str, float]:
        """The parameters that were replaced by their values."""
        return next(iter(self.values())).held

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of each notice."""
        return tuple(notice.text for notice in self.notices)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        formulas = {name: {"text": x.text, "latex": x.latex, "value": x.value} for name, x in self.items()}
        found = {"formulas": formulas, "symbols": self.symbols, "held": self.held, "tied": self.tied}
        about = {**as_json(self.notices), "run": self.run, "model": self.model.to_dict()}
        return saving.strict({"format": FORMAT, "version": __version__, **found, **about})

    def text(self, *, latex: bool = False) -> str:
        """Each formula with its value, and then what the symbols stand for. In LaTeX, those are comments."""
        blocks = [
            [rf"\[ {formula.equation} \]" if latex else repr(formula)]
            + ([] if latex or formula.value is None else [f"  = {formula.value:.8g} at the model's values"])
            for formula in self.values()
        ]
        notes = [f"{symbol}: {meaning}" for symbol, meaning in self.symbols.items()]
        notes += [f"{name} is replaced by {text}" for name, text in self.tied.items()]
        if self.held:
            notes.append("Held at their values: " + ", ".join(f"{name}={x:.12g}" for name, x in self.held.items()))
        notes.append("Each formula was held against the numerical solver.")
        mark = "% " if latex else ""
        blocks = [[mark + self.model.name] if self.model.name else [], *blocks, [mark + note for note in notes]]
        return "\n\n".join("\n".join(block) for block in blocks if block)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .json, .tex or .txt file, whole or not at all."""
        target = saving.check_path(path, SUFFIXES)
        if target.suffix.lower() == ".json":
            saving.save_json(self.to_dict(), target)
            return
        with saving.replacing(target) as draft:
            draft.write_text(self.text(latex=target.suffix.lower() == ".tex") + "\n", encoding="utf-8")

    def __repr__(self) -> str:
        return self.text()

    def _repr_latex_(self) -> str:
        rows = r" \\[1ex] ".join(f"& {formula.equation}" for formula in self.values())
        return rf"$\displaystyle \begin{{aligned}} {rows} \end{{aligned}}$"
