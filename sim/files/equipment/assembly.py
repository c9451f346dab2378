"""The items of an equipment list put together: components, crews, and the blocks of the structure."""

import re
from collections import defaultdict
from fractions import Fraction
from typing import Any

from sim.files.equipment.rows import Item
from sim.files.models.model_writer import Commented
from sim.files.tables.table import folded
from sim.model import ModelError
from sim.model.errors import listed

# The order in which a component's keys are written; any others follow.
_ORDER = ("description", "area", "count", "need", "run", "standby", "switch_success", "capacity", "failure", "repair")
_RESERVED = ("and", "or", "atleast", "at_least", "others")
UNASSIGNED = "unassigned"


class Assembly:
    """Labels that differ only in case or spacing are one, under their first spelling."""

    def __init__(self, items: list[Item], demand: float) -> None:
        self.items = items
        self.demand = demand
        spellings: dict[tuple[str, str], str] = {}
        for item in items:
            for holder, keys in ((item.labels, ("stage", "train")), (item.keys, ("area", "crew"))):
                for key in filter(holder.__contains__, keys):
                    holder[key] = spellings.setdefault((key, folded(holder[key])), holder[key])
        bare = defaultdict(list)
        for (key, plain), spelling in spellings.items():
            bare[key, re.sub(r"\W", "", plain)].append(spelling)
        self.lookalikes = [(key, names) for (key, _), names in bare.items() if len(names) > 1]
        self.stages: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for item in items:
            if "train" in item.labels:
                self.stages[item.labels["stage"]][item.labels["train"]].append(item.labels["tag"])
        self.in_series = [item.labels["tag"] for item in items if "train" not in item.labels]
        self.pools = list(dict.fromkeys(item.keys["crew"] for item in items if "crew" in item.keys))
        self.unassigned = [i.labels["tag"] for i in items if self.pools and "repair" in i.keys and "crew" not in i.keys]
        self._taken = {*_RESERVED, *(item.labels["tag"].casefold() for item in items)}

    def description(self, title: str) -> dict[str, Any]:
        """The whole model, with comments on what the sheet did not say."""
        crews: Any = Commented("unlimited", "The list names no crews, so no repair has to wait for one.")
        if self.pools:
            sizes = dict.fromkeys(self.pools, 1) | ({UNASSIGNED: "unlimited"} if self.unassigned else {})
            crews = Commented(sizes, above="\nThe list does not say how many crews each pool has: put in your numbers.")
        head = {"name": title, "time_unit": "h", "demand": Commented(self.demand, "Capacities are in the same terms.")}
        components = {item.labels["tag"]: component(item, self.demand, bool(self.pools)) for item in self.items}
        return {**head, "crews": crews, **self._structure(), "components": Commented(components, above="\n")}

    def in_words(self) -> list[str]:
        """The structure, a sentence for each stage."""
        sentences = [f"In series: {listed(self.in_series, most=8)}."] if self.in_series else []
        for stage, trains in list(self.stages.items())[:20]:
            each = [f"{train} ({listed(tags, most=6)})" for train, tags in trains.items()]
            how = (
                f"has {len(trains)} trains in parallel, whose capacities add up" if len(trains) > 1 else "has one train"
            )
            sentences.append(f"The stage {stage} {how}: {listed(each, most=6, last='and')}.")
        if len(self.stages) > 20:
            sentences.append(f"There are {len(self.stages) - 20:,} more stages.")
        return (
            [*sentences, "The plant needs every stage, and a train needs all its items."] if self.stages else sentences
        )

    def _structure(self) -> dict[str, Any]:
        if not self.stages:
            return {}
        blocks: dict[str, str] = {}
        stages = []
        for stage, trains in self.stages.items():
            names = {self._name(f"{stage} {train}"): " and ".join(map(quoted, tags)) for train, tags in trains.items()}
            stages.append(self._name(stage))
            blocks |= names | {stages[-1]: " or ".join(names)}
        hidden = any(item.labels["tag"] == "others" for item in self.items)
        series = map(quoted, self.in_series) if hidden else ["others"][: len(self.in_series)]
        structure = Commented(" and ".join([*series, *stages]), "" if hidden else "others: all that no block names")
        return {
            "blocks": Commented({name: Commented(x) for name, x in blocks.items()}, above="\n"),
            "structure": structure,
        }

    def _name(self, words: str) -> str:
        """A name for a block that needs no quotes, and that nothing else has."""
        stem = name = re.sub(r"\W+", "_", words.casefold()).strip("_")[:200] or "stage"
        for number in range(2, len(self._taken) + 3):
            if name not in self._taken:
                break
            name = f"{stem}_{number}"
        self._taken.add(name)
        return name


def component(item: Item, demand: float, pools: bool = False) -> dict[str, Any]:
    """The keys of the item's component, in the order in which people read them."""
    keys = dict(item.keys)
    if item.percent is not None and "capacity" not in keys:
        share = Fraction(item.percent * demand / 100).limit_denominator(10**6)
        keys["capacity"] = f"{share.numerator}/{share.denominator}" if 10**6 % share.denominator else float(share)
    if keys.get("run", 1) <= keys.get("need", 1) and item.percent is not None:
        keys.pop("run", None)
    if pools and "repair" in keys:
        keys.setdefault("crew", UNASSIGNED)
    return {key: keys[key] for key in (*_ORDER, *keys) if key in keys}


def quoted(tag: str) -> str:
    """The tag as a structure must spell it."""
    if not re.search(r"""[\s(),"']""", tag) and tag.casefold() not in _RESERVED[:-1]:
        return tag
    if '"' in tag and "'" in tag:
        raise ModelError("a tag in a train cannot hold both kinds of quotation mark; remove one")
    return f"'{tag}'" if '"' in tag else f'"{tag}"'
