"""The words of a title that are not understood. Any of them may change what the column's numbers mean."""

import re
from collections.abc import Collection
from typing import NamedTuple

from sim.files.tables import time_units
from sim.files.tables.cells import CURRENCY, plain

BRACKETS = re.compile(r"[(\[{].*?(?:[)\]}]|$)", re.DOTALL)
# Words that leave a time as it is.
_OF_TIMES = re.compile("mean|average|avg|total|approx|estimated|decimal|calendar|elapsed|operating|running|time")
_WORD = re.compile(r"[^\W\d_]+|[0-9]+(?:[.,][0-9]+)*|[^\w\s()\[\]{}.,:;*'’\"–-]|\d")
_CLOCK = re.compile(r"(?:\[?h{1,3}\]?:mm?(?::ss?)?|(?:mm?|min):s(?:s|ec)?)\b")
_OVER_UNIT = re.compile(r"(\b(?:mt[bt][fr]|time|life|duration|age|t)) ?/")
_FACTOR = re.compile(
    r"(?<![0-9])(?:1[,. ]?)?000|\b100s?\b|10\^|1e[-+]?[0-9]|\b[x×] ?[0-9]|%|"
    r"thousand|hundred|million|billion|tenth|\bkilo|\b(?:k(?![- ]?[0-9])|kh|khrs?|khours|mio|mil)\b"
)
# In these, "@" stands for a word that is a unit of time.
_MULTIPLE = re.compile(
    r"(?:^|[(\[,/]|\b(?:in|x|life|time|age|duration|downtime|repair|ttf|ttr|tbf)\b|×) ?[x×]? ?"
    r"(?:1?(?:[,.' ]?000)+s?|10{1,2}s?|10\^-?[0-9]+|1e[-+]?[0-9]+|k-?) ?(?:of )?@(?! ?\w)|"
    r"\b(?:kilo|mio|(?:thousand|hundred|million|tenth)s?)[-. ]?(?:of )?(?:an? )?@|\bk(?:ilo)?h(?:rs?|ours?)?\b(?!.*@)|"
    r"@[)\]]? ?[(\[]?(?:[x×*/] ?(?:10+\b|1[,. ]000|1e)|'?000|(?:in )?(?:thousand|million)s)"
)
_NO_TIME = re.compile(r"(?:^|[(\[]) ?1 ?/ ?@|@\^-1|\b(?:rate|failures)\W*(?:per|/) ?@|\b(?:ln|log ?(?:10|e)) ?[( ] ?@")
_PERHAPS_NO_TIME = re.compile(r"\b(?:log|man|person|labou?r)[- (]*@")
# Measures of use, in which lives are counted as they are in time.
_USE = ("cycles", "km", "miles", "revolutions", "starts", "demands", "operations", "landings")


class Doubt(NamedTuple):
    """Why a title cannot be taken at its word. If `certain`, its numbers are not in the unit that they are read in."""

    cause: str
    certain: bool = False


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


def doubt_about(title: str, unit: str | None, own_unit: str = "") -> Doubt | None:
    """The doubt about a column of times that is read in `unit`, or else as it stands, for a model in `own_unit`."""
    words, own = time_units.title_words(title), time_units.title_words(own_unit)
    text = re.sub(r"[^\W\d]+", lambda word: "@" if time_units.in_title(word[0]) else word[0], time_units.spaced(title))
    certain = bool(_MULTIPLE.search(text))
    if not unit and has_factor(own_unit):
        return None
    if certain or (time_units.named_in(title) and has_factor(title)):
        return Doubt("seems to name a multiple of its unit", certain)
    if unit and not time_units.named_in(title) and len(words) > 1 and words[-1] == "m":
        return Doubt("ends in m, which may be minutes or months", unit not in ("minutes", "months"))
    if (certain := bool(_NO_TIME.search(text))) or re.search(r"\b1 ?/|\^-1", text):
        return Doubt("seems to name a rate or a logarithm, not a time", certain)
    bracketed = " ".join(BRACKETS.findall(re.sub(r"(?<=\w)\(s\)", "s", plain(title))))
    known = ("ttf", "ttr", "tbf", "mtbf", "mttf", "mttr", *(() if unit else (*own, *_USE)))
    if left := left_over(bracketed, known, time=True):
        return Doubt(f"has {' '.join(left)!r} in brackets, which is not understood")
    return Doubt("may name an amount of work or a logarithm, not a time") if _PERHAPS_NO_TIME.search(text) else None
