"""The words of a title that are not understood. Any of them may change what the column's numbers mean."""

import re
from collections.abc import Collection

from sim.files import time_units
from sim.files.tables.cells import CURRENCY, plain

BRACKETS = re.compile(r"[(\[{].*?(?:[)\]}]|$)", re.DOTALL)
# Words that leave a time as it is.
_OF_TIMES = re.compile("mean|average|avg|total|approx|estimated|decimal|calendar|elapsed|operating|running|time")
_WORD = re.compile(r"[^\W\d_]+|[0-9]+(?:[.,][0-9]+)*|[^\w\s()\[\]{}.,:;*'’\"–-]|\d")
_CLOCK = re.compile(r"(?:\[?h{1,3}\]?:mm?(?::ss?)?|(?:mm?|min):s(?:s|ec)?)\b")
_OVER_UNIT = re.compile(r"(\b(?:mt[bt][fr]|time|life|duration|age|t)) ?/")
_FACTOR = re.compile(
    r"(?<![0-9])(?:1[,. ]?)?000|\b100s?\b|10\^|1e[-+]?[0-9]|\b[x×] ?[0-9]|%|"
    r"thousand|hundred|million|billion|tenth|\bkilo|\b(?:k|kh|khrs?|khours|mio|mill?)\b"
)


def left_over(text: str, known: Collection[str] = (), *, time: bool = False, money: bool = False) -> list[str]:
    """The words, numbers and signs of the text that are not `known`. It may name one unit of `time`, or of `money`."""
    text = time_units.spaced(CURRENCY.sub(" ", plain(text)) if money else text).replace("(s)", "s")
    if time:  # scientists write "time / h" for a time in hours
        text = _OVER_UNIT.sub(r"\1 ", _CLOCK.sub(" ", text))
    words, unit = _WORD.findall(text), time_units.named_in(text) if time else None
    return [
        word
        for word, following in zip(words, [*words[1:], ""], strict=False)
        if not (word == "in" or word in known or (time and _OF_TIMES.fullmatch(word)))
        and not (unit and time_units.in_title(word) == unit)
        and not (word in ("/", "per") and following in known)
    ]


def has_factor(title: str) -> bool:
    """Whether the title seems to name a multiple of a unit, as "k hours" and "1000 cycles" do."""
    return bool(_FACTOR.search(time_units.spaced(title)))


def doubt_about(title: str) -> str | None:
    """Why the unit of a column of times, whose title is the user's own choice, cannot be taken at its word."""
    words, unit = time_units.title_words(title), time_units.named_in(title)
    if unit and has_factor(title):
        return "seems to name a multiple of its unit"
    if not unit and len(words) > 1 and words[-1] == "m":
        return "ends in m, which may be minutes or months"
    if re.search(r"\b1 ?/|\^-1", plain(title)):
        return "seems to name a rate, not a time"
    bracketed = " ".join(BRACKETS.findall(re.sub(r"(?<=\w)\(s\)", "s", plain(title))))
    if left := left_over(bracketed, ("ttf", "ttr", "tbf", "mtbf", "mttf", "mttr"), time=True):
        return f"has {' '.join(left)!r} in brackets, which is not understood"
    return None
