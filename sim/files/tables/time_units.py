"""The units of time in logs and lists: their spellings, and the one that a column's title names."""

import re

from sim.files.tables.cells import plain
from sim.model.errors import ModelError, unknown
from sim.model.expressions import time_units

# Logs have shorter times, and more spellings, than model files do.
SECONDS: dict[str, float] = {"nanoseconds": 1e-9, "microseconds": 1e-6, "milliseconds": 1e-3, **time_units.SECONDS}
_SHORT = {
    "nanoseconds": "nanosecond ns nsec nanos",
    "microseconds": "microsecond us μs usec micros",
    "milliseconds": "millisecond ms msec msecs millis millisec millisecs",
    "minutes": "mn",
    "months": "mos mon mons mth mths",
}
_SPELLINGS = {word: unit for unit, short in _SHORT.items() for word in (unit, *short.split())}
_PLURALS = {
    "milliseconds": "msecs millis millisecs",
    "seconds": "secs sekunden secondes segundos secondi seconden",
    "minutes": "mins minuten minutos minuti",
    "hours": "hrs stunden heures horas uren",
    "days": "tage tagen jours días dias giorni dagen",
    "weeks": "wks wochen semaines semanas settimane weken",
    "months": "mths monate monaten mois meses mesi maanden",
    "years": "yrs jahre jahren années años anos anni jaren",
}
_ANYWHERE = {word: unit for unit in SECONDS for word in (unit, *_PLURALS.get(unit, "").split())}
_GLUED = re.compile(r"(duration|time|age|life|repair|outage|ttf|ttr|tbf)(\w{2,})")
# What follows these is a period that the column is about, as in "downtime per month" or "last 12 months".
_PERIOD = re.compile(r"(?:\b(?:per|this|last|past|next|each|every|by)\b|/) ?(?:[0-9]+ ?)?[^\W\d]+")


def recognised(word: object) -> str | None:
    """The full name of a unit in any usual spelling."""
    return time_units.recognised(word) or _SPELLINGS.get(str(word).strip().casefold().removesuffix("."))


def full_name(word: str) -> str:
    """The full name of a unit, or an error that lists the units."""
    if unit := recognised(word):
        return unit
    raise ModelError(unknown("unit", word, SECONDS))


def seconds_in(unit: str) -> float:
    """The length of a unit, given in any usual spelling."""
    return SECONDS[full_name(unit)]


def title_words(title: str) -> list[str]:
    """The words of a title such as "RepairTime_h", in lower case."""
    return re.findall(r"[^\W\d_]+", spaced(title))


def named_in(title: str) -> str | None:
    """The unit of a column such as "hours", "repair_h" or "Duration (min)".

    A unit alone in brackets comes first. Otherwise only a plural counts wherever it stands, and a short or singular
    form at the end: "min repair" and "second shift" name no unit.
    """
    text = re.sub(r"(\w+)\(s\)", lambda word: word[1] + "s" if recognised(word[1]) else word[0], spaced(title))
    for word in re.findall(r"[(\[] ?(?:in )?(\w+)\.? ?[)\]]", text):
        if unit := in_title(word):
            return unit
    words = [_unglued(word) for word in title_words(_PERIOD.sub(_unless_unit, re.sub(r"['’]s\b", "", text)))]
    if named := {_ANYWHERE[word] for word in words if word in _ANYWHERE}:
        return named.pop() if len(named) == 1 else None
    if not words or (words[-1] in ("w", "y", "us", "mon") and not {"age", "life", "duration"} & {*words}):
        return None
    return recognised(words[-1])


def in_title(word: str) -> str | None:
    """The unit that one word of a title stands for, in any language that titles are read in."""
    return recognised(word) or _ANYWHERE.get(word)


def spaced(title: str) -> str:
    """A title such as "RepairTime_h" in lower case, with spaces between its words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", plain(title)).casefold()


def _unglued(word: str) -> str:
    glued = _GLUED.search(word)
    return glued[2] if glued and recognised(glued[2]) else word


def _unless_unit(period: re.Match[str]) -> str:
    """Scientists write "time / h" for a time in hours, but "h/month" is a rate."""
    short = period[0].startswith("/") and len(period[0].lstrip("/ ")) <= 3
    return period[0] if short or period[0].lstrip("/ ") in _ANYWHERE else " "
