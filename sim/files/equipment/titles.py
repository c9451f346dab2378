"""What the columns of an equipment list mean, and the units that their titles give."""

import re
import unicodedata
from typing import NamedTuple

from sim.files import time_units
from sim.files.sheets import Table, Title
from sim.files.tables.titles import doubt_about
from sim.model.errors import listed, shown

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
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_MULTIPLES = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_PER = re.compile(
    r"(?:(?:failures?|f|1|x? ?(?:10\^?|1?e)-(?P<below>\d+)) ?)?(?:per|/) ?"
    r"(?:(?P<word>thousand|million|billion)|(?:10\^?|1?e\+?)(?P<power>[1-9]\d?)\b|(?P<plain>1[0, ]*))?"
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
    return found


def with_unit(meaning: str, title: str, text: str) -> Column:
    """The column, with the unit that the text names. A time in a multiple such as "1000 h" has none."""
    if meaning == "rate":
        return Column(title, *(rate_unit(text) or (None, 1.0)))
    if meaning in TIMES:
        return Column(title, None if doubt_about(text) else time_units.named_in(text))
    return Column(title, "%" if "%" in text else None)


def rate_unit(text: str) -> tuple[str, float] | None:
    """The unit of time, and the multiple of it, in a text that ends in "per year", "/1e6 h", "FPMH" or "FIT"."""
    raised = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", r"^\g<0>", text)
    words = re.sub(r"[_()\[\]]", " ", unicodedata.normalize("NFKC", raised).casefold().replace("−", "-"))
    words = " ".join(words.replace("×", "x").split())
    if (last := words.rpartition(" ")[2]) in ("fit", "fits", "fpmh"):
        found, before = ("hours", 1e6 if last == "fpmh" else 1e9), words.removesuffix(last)
    elif (per := re.search(f"(?:{_PER.pattern})$", words)) and (unit := time_units.recognised(per["unit"])):
        powers = 10.0 ** (int(per["below"] or 0) + int(per["power"] or 0))
        plain = float(re.sub(r"\D", "", per["plain"] or "1"))
        found, before = (unit, powers * plain * _MULTIPLES.get(per["word"], 1)), words[: per.start()]
    else:
        return None
    return None if re.search(r"[\d%]", before) else found  # a factor that was not understood


def _stem(title: str) -> str:
    """The title without its unit, and with no regard to case or punctuation."""
    words = time_units.title_words(re.split(r"/|\bper\b(?! repair)", _BRACKETS.sub(" ", title).replace("_", " "))[0])
    while len(words) > 1 and (time_units.recognised(words[-1]) or words[-1] in ("in", "fit", "fpmh")):
        if " ".join(words) == "fails in":
            break
        words.pop()
    return " ".join(words)
