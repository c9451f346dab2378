"""Rows whose cells can each be read, but which may mean something else than the component that they would become."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from sim.files.equipment.rows import Item
from sim.files.equipment.titles import Column
from sim.files.tables.cells import SUMMARIES
from sim.files.tables.table import folded
from sim.model.errors import listed, shown
from sim.results.notices import Notice

_TOTAL = re.compile(r"^(?:sub-?|grand )?totals?\b|\b(?:sub-?)?totals?$|^(?:overall|gesamt|summe)$")
_ONE_OF_A_SET = re.compile(r"(.*\d)(?:[-. ]?[a-h]|[-./]\d)|(.*[^\W\d])[-. ][a-h]")
_SHARED = {"common", "shared", "both", "all", "ab"}
_LARGEST_REPAIR_CV = 3  # under a title that does not say whose cv it is


def faults(items: list[Item], columns: Mapping[str, Column]) -> Iterator[tuple[int, str]]:
    """The line of each such row, with the cause and the remedy."""
    for item in items:
        yield from ((item.line, cause) for cause in _of_row(item, columns))
    sets = defaultdict(list)
    for item in items:
        if _count(item) > 1 and "train" not in item.labels and (tag := _ONE_OF_A_SET.fullmatch(_tag(item))):
            sets[tag[1] or tag[2], _count(item)].append(item)
    for (_, count), rows in sets.items():
        if 1 < len(rows) <= count:
            tags = [item.labels["tag"] for item in rows]
            cause = f"{listed(tags, last='and')} look like the units of one set, but each row stands for {count} units"
            remedy = f"keep one row for the set or, if each row is a set, end each tag in 'set', as in '{tags[0]} set'"
            yield from ((item.line, f"{cause}; {remedy}") for item in rows)


def notices(items: list[Item]) -> Iterator[Notice]:
    """Warnings of what is right in some plants, and a slip in others."""
    stages: dict[str, list[Item]] = defaultdict(list)
    for item in (item for item in items if "train" in item.labels):
        stages[item.labels["stage"]].append(item)
    for stage, rows in stages.items():
        names = list(dict.fromkeys(item.labels["train"] for item in rows))
        if (trains := len(names)) > 1 and (odd := [name for name in names if _is_no_train(name, names)]):
            yield Notice(
                "assumed",
                f"In the stage {stage}, {listed(odd)} was read as one more train, in parallel with the others. "
                "If its rows serve all the trains, empty their stage and train; if they belong to one, name it alike.",
            )
        if trains > 1 and {_count(item) for item in rows if item.config or _count(item) > 1} == {trains}:
            config = next((item.config for item in rows if item.config), "the count")
            yield Notice(
                "assumed",
                f"The stage {stage} has {trains} trains, and {config} was read as {trains} units within each. "
                "If it describes the trains, give each row one unit and the capacity of its train, as in 1x50%.",
            )
    if tags := [item.labels["tag"] for item in items if "stage" in item.labels and "train" not in item.labels]:
        yield Notice(
            "assumed",
            f"A stage but no train is named for {listed(tags, most=6)}, so they are in series with all else. "
            "Name a train for each if they are in parallel, or else empty their stage.",
        )
    if sets := [listed(tags, most=4, last="and") for tags in _like_rows(items)]:
        yield Notice(
            "assumed",
            f"These rows look like the units of one set, but are in series: {listed(sets, most=6)}. If they back one "
            "another up, keep one row for each set, with a Config such as 2x100%. If all are needed, give each 1oo1.",
        )


def _is_no_train(name: str, names: list[str]) -> bool:
    """Whether it says that it is shared, or holds the name of another train, as "A/B" and "Train A" do."""
    words = set(re.findall(r"[^\W_]+", name.casefold()))
    return bool(words & _SHARED) or any(other != name and other.casefold() in words for other in names)


def _like_rows(items: list[Item]) -> list[list[str]]:
    """The tags of rows such as P-1A and P-1B that have the same data, and say nothing of how they are arranged."""
    sets: dict[tuple[str, ...], list[str]] = defaultdict(list)
    backed = {folded(item.keys["standby_for"]) for item in items if "standby_for" in item.keys}
    for item in items:
        arranged = item.config or _count(item) > 1 or "stage" in item.labels or "standby_for" in item.keys
        if not arranged and _tag(item) not in backed and (tag := _ONE_OF_A_SET.fullmatch(_tag(item))):
            data = [str(item.keys.get(key)) for key in ("failure", "repair")]
            sets[tag[1] or tag[2], *data] += [item.labels["tag"]] * tag[0][-1].isalpha()
    return [tags for tags in sets.values() if len(tags) > 1]


def _of_row(item: Item, columns: Mapping[str, Column]) -> Iterator[str]:
    keys = item.keys
    if _tag(item).rstrip(":") in SUMMARIES or _TOTAL.search(_tag(item).rstrip(":")):
        yield f"{shown(item.labels['tag'])} looks like a total of other rows; delete the row, or give it another tag"
    if _count(item) > 1 and "need" not in keys and ("capacity" in keys or item.percent is not None):
        yield (
            "several units have a capacity, but the row does not say how many are needed; "
            "put that in a column Need: 1, if any one of them can run without the others"
        )
    shape = keys.get("failure", {}).get("shape", 1)
    if shape < (1 if _count(item) > 1 else 0.5) and not re.search("weibull|shape", folded(columns["shape"].title)):
        yield (
            f"{shown(columns['shape'].title)} may be a common-cause factor, which a list cannot give; "
            "if so, remove the column and add a shock to the model, and if not, title it Weibull shape"
        )
    if (cv := keys.get("repair", {}).get("cv")) and not re.search("repair|mttr|variation", folded(columns["cv"].title)):
        title = columns["cv"].title
        if cv > _LARGEST_REPAIR_CV or "Cv" in title:
            yield f"{shown(title)} may be a valve's flow coefficient; if so, title it Valve Cv, and if not, Repair CV"


def _count(item: Item) -> int:
    return int(item.keys.get("count", 1))


def _tag(item: Item) -> str:
    return folded(item.labels.get("tag", ""))
