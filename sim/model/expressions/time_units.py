"""Units of time: their lengths and their spellings. A month has 730 hours, and a year 8,760."""

from fractions import Fraction

SECONDS = {
    "seconds": 1,
    "minutes": 60,
    "hours": 3600,
    "days": 86_400,
    "weeks": 604_800,
    "months": 2_628_000,
    "years": 31_536_000,
}
_SHORT = {
    "seconds": "s sec secs",
    "minutes": "min mins",
    "hours": "h hr hrs",
    "days": "d",
    "weeks": "w wk wks",
    "months": "mo",
    "years": "y yr yrs",
}
_SPELLINGS = {word: unit for unit, short in _SHORT.items() for word in (unit, unit[:-1], *short.split())}

# The words that arithmetic knows on their own. A short form such as `d` is a unit only where it follows a number.
CONSTANTS = frozenset({*SECONDS, *(unit[:-1] for unit in SECONDS), "h", "FIT"})


def recognised(word: object) -> str | None:
    """The full name of a unit in any usual spelling."""
    return _SPELLINGS.get(str(word).strip().casefold().removesuffix("."))


def is_unit(word: str) -> bool:
    """Whether the word is a unit of time, or the unit of failure rates, FIT."""
    return word.upper() == "FIT" or recognised(word) is not None


def size_of(word: str, time_unit: str | None) -> Fraction | None:
    """One such unit in terms of `time_unit`; None if that is no known unit. One FIT is a failure in 1e9 hours."""
    if not (own := recognised(time_unit)):
        return None
    if word.upper() == "FIT":
        return Fraction(SECONDS[own], SECONDS["hours"] * 10**9)
    return Fraction(SECONDS[str(recognised(word))], SECONDS[own])
