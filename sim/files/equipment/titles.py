"""What the columns of an equipment list mean, and the units that their titles give."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sim.files.tables import time_units
from sim.files.tables.cells import plain
from sim.files.tables.header import Title
from sim.files.tables.table import Table
from sim.files.tables.titles import BRACKETS, left_over
from sim.model.errors import ModelError, listed, shown
from sim.results.notices import Notice

# For each meaning, what it is in words, and its titles with the likeliest first.
MEANINGS = {
    "tag": (
        "the component's name",
        "tag, tag no, tag number, tag id, equipment tag, asset tag, item tag, equipment id, equipment no, "
        "equipment number, asset id, asset no, functional location, component, asset, equipment, name, id, item",
    ),
    "description": (
        "description",
        "description, desc, equipment description, service, equipment name, name, equipment",
    ),
    "area": ("area", "area, plant area, process area, section, location, system"),
    "mtbf": ("mean life", "mtbf, mttf, mean time between failures, mean time to failure, mean life, life"),
    "rate": ("failure rate", "failure rate, lambda, λ, failure rate λ, fr, failures, failure frequency, rate, fit"),
    "mttr": (
        "mean repair time",
        "mttr, mean time to repair, mean repair time, repair time, active repair time, time to repair, repair",
    ),
    "wait": ("mean delay before a repair can begin", "wait, waiting time, delay, logistic delay, mldt, mobilisation"),
    "shape": ("shape of a Weibull life", "shape, weibull shape, weibull beta, beta, β, shape factor, shape parameter"),
    "cv": ("cv of a lognormal repair time", "cv, repair cv, mttr cv, coefficient of variation"),
    "config": ("units and their capacity", "config, configuration, redundancy, sparing, arrangement, voting"),
    "stage": ("stage, whose trains are in parallel", "stage, process stage"),
    "train": ("train, whose rows are in series", "train, string"),
    "crew": ("pool of crews", "crew, trade, discipline, craft, repair crew"),
    "count": ("number of units", "count, quantity, qty, units, installed, number of units"),
    "need": ("units that must work", "need, needed, required"),
    "run": ("units that run", "run, running"),
    "capacity": ("capacity of one unit", "capacity, unit capacity"),
    "standby": ("how fast spares age", "standby"),
    "switch_success": ("chance that a spare starts", "switch success, start success, start probability"),
    "standby_for": ("what it stands by for", "standby for, backup for"),
    "priority": ("urgency of its repair", "priority"),
    "repair_cost": ("cost of a repair", "repair cost, cost per repair"),
    "restores": ("share of the age that a repair removes", "restores"),
    "degrades": ("whether a failed unit degrades the system", "degrades"),
    "renews": ("what its repair renews", "renews"),
    "fails_in": ("conditions in which it ages", "fails in"),
    "load_sharing": ("load sharing", "load sharing"),
}
TIMES = ("mtbf", "mttr", "wait")
_TITLES = {meaning: titles.split(", ") for meaning, (_, titles) in MEANINGS.items()}
SHARES = ("switch_success", "restores", "standby", "cv", "capacity")  # which may be written in per cent
_LABELS = ("tag", "description", "area")  # no word in their titles can change a result
_NO_NUMBERS = ("config", "stage", "train", "crew", "standby_for", "degrades", "renews", "fails_in")
# Besides the words of its own titles, those that leave a column's meaning as it is.
_HARMLESS = {
    "rate": "mean average total constant",
    "config": "n x m k oo moo moon koo koon %",
    "stage": "name id no number",
    "train": "name id no number",
    "crew": "name pool",
    "count": "no nr pcs ea each #",
    "need": "no nr pcs units number #",
    "run": "no nr pcs units number #",
    "standby": "hot cold",
    "switch_success": "chance fraction",
    "standby_for": "tag",
    "repair_cost": "each",
    "degrades": "yes no y n",
    "capacity": "each of demand design rated",
}
_MULTIPLES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_PER = re.compile(
    r"(?:(?:failures?|f|1|x? ?(?:10\^?|1?e)-(?P<below>\d+)) ?)?(?:per|/) ?"
    r"(?:(?P<word>thousand|million|billion)|(?:10\^|1?e\+?)(?P<power>[1-9]\d?)\b|(?P<plain>10{0,2}(?:[, ]?000)*))?"
    r" ?(?P<unit>[a-z]+)\.?"
)


class Column(NamedTuple):
    """A column that is understood. Its plain numbers are in `unit`; a rate's are per `multiple` of it."""

    title: str
    unit: str | None = None
    multiple: float = 1.0


class TagTitle(Title):
    """Finds the header of an equipment list by any usual title of its first column."""

    def matches(self, cell: object) -> bool:
        """Whether the cell is a title for tags."""
        return _stem(str(cell)) in _TITLES["tag"]


def understand(table: Table) -> dict[str, Column]:
    """The column for each meaning that the header has. Of several for a label, the likeliest title is taken."""
    stems, found = {title: _stem(title) for title in table.header if title}, {}
    for meaning, titles in _TITLES.items():
        fitting = [title for stem in titles for title in stems if stems[title] == stem]
        if len(fitting) > 1 and meaning not in ("tag", "description", "area"):
            cause = f"{listed(map(shown, fitting), last='and')} each give the {MEANINGS[meaning][0]}"
            raise table.error(None, f"{cause}; rename or remove all but one")
        if fitting:
            del stems[fitting[0]]
            found[meaning] = with_unit(meaning, fitting[0], fitting[0])
    for needed, example in ((("mtbf", "rate"), "MTBF (years)"), (("mttr",), "MTTR (h)")):
        if not found.keys() & set(needed):
            cause = f"no column gives the {MEANINGS[needed[0]][0]}; give one a title such as {example}"
            raise table.error(None, f"{cause}. The titles are {listed(filter(None, table.header))}")
    if faults := [_fault(meaning, one.title) for meaning, one in found.items() if _alters_numbers(meaning, one.title)]:
        raise table.error(None, "\n  ".join(faults))
    return found


def unread_words(columns: dict[str, Column]) -> Iterator[Notice]:
    """Warnings of what the titles of columns without numbers say besides their meaning."""
    for meaning, column in columns.items():
        if meaning in _NO_NUMBERS and (left := _left_over(meaning, column.title)):
            yield Notice(
                "assumed",
                f"In the title {shown(column.title)}, {' '.join(left)!r} was not understood. If the column does not "
                f"give the {MEANINGS[meaning][0]}, remove it.",
            )


def under_title(meaning: str, column: Column, text: str) -> Column:
    """The column with the unit that a row of units gives it, which must be understood and agree with the title's."""
    given = with_unit(meaning, column.title, f"({text})")
    if _alters_numbers(meaning, f"({text})") or (column.unit and given.unit and given != column):
        remedy = "convert the column to the title's unit, or to plain numbers if it has none, and empty this cell"
        raise ModelError(f"{shown(text)} cannot be used as the unit of {shown(column.title)}; {remedy}")
    return given if given.unit else column


def with_unit(meaning: str, title: str, text: str) -> Column:
    """The column, with the unit that the text names. It has none unless all of the text is understood."""
    if meaning == "rate":
        return Column(title, *(rate_unit(text) or (None, 1.0)))
    if meaning in TIMES:
        return Column(title, None if _left_over(meaning, text) else time_units.named_in(text))
    return Column(title, "%" if "%" in _signed(text) else None)


def rate_unit(text: str) -> tuple[str, float] | None:
    """The unit of time, and the multiple of it, in a text that ends in "per year", "/1e6 h", "FPMH" or "FIT"."""
    words = re.sub(r"[_()\[\]]", " ", plain(text).casefold())
    words = re.sub(r"\b([a-z]+)\^-1\b", r"/\1", words)
    words = " ".join(words.replace("×", "x").split())
    if (last := words.rpartition(" ")[2]) in ("fit", "fits", "fpmh"):
        found, before = ("hours", 1e6 if last == "fpmh" else 1e9), words.removesuffix(last)
    elif (per := re.search(f"(?:{_PER.pattern})$", words)) and (unit := time_units.recognised(per["unit"])):
        powers = 10.0 ** (int(per["below"] or 0) + int(per["power"] or 0))
        factor = float(re.sub(r"\D", "", per["plain"] or "1"))
        found, before = (unit, powers * factor * _MULTIPLES.get(per["word"], 1)), words[: per.start()]
    else:
        return None
    return None if left_over(before, _known("rate")) else found


def _known(meaning: str) -> set[str]:
    words = {*" ".join(_TITLES[meaning]).split(), *_HARMLESS.get(meaning, "").split()}
    return (words - {"fit", "per"}) | ({"%"} if meaning in SHARES else set())


def _signed(text: str) -> str:
    return re.sub(r"(?i)(?<![a-z])(?:per ?cent(?:age)?|pct)\b", "%", plain(text))


def _left_over(meaning: str, title: str) -> list[str]:
    if meaning == "rate" and rate_unit(title):
        return []
    left = left_over(_signed(title), _known(meaning), time=meaning in TIMES, money=meaning == "repair_cost")
    if meaning == "capacity" and "%" not in _signed(title):  # any unit will do, as the demand is given in the same
        return [word for word in left if word in ("total", "combined", "all", "overall", "installed")]
    return left


def _alters_numbers(meaning: str, title: str) -> bool:
    return meaning not in (*_LABELS, *_NO_NUMBERS) and bool(_left_over(meaning, title))


def _fault(meaning: str, title: str) -> str:
    name = _TITLES[meaning][0]
    if meaning in TIMES:
        remedy = f"convert its numbers to hours and title it '{name} (h)'"
    elif meaning == "rate":
        remedy = f"convert its numbers to failures of one unit in a year and title it '{name} (per year)'"
    else:
        remedy = f"write plain numbers and title it {name!r}"
    cause = f"in the title {shown(title)}, {' '.join(_left_over(meaning, title))!r} is not understood"
    return f"{cause}; if the column gives the {MEANINGS[meaning][0]}, {remedy}, and if not, remove it"


def _stem(title: str) -> str:
    """The title without its unit, and with no regard to case or punctuation."""
    words = time_units.title_words(re.split(r"/|\bper\b(?! repair)", BRACKETS.sub(" ", title).replace("_", " "))[0])
    while len(words) > 1 and (time_units.recognised(words[-1]) or words[-1] in ("in", "fit", "fpmh", "percent", "pct")):
        if " ".join(words) == "fails in":
            break
        words.pop()
    return " ".join(words)
