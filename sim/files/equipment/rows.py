"""One row of an equipment list as the keys of a component. Every fault of every row is collected."""

import datetime as dt
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from sim.files.equipment.titles import SHARES, TIMES, Column, rate_unit, under_title, with_unit
from sim.files.tables import spelled_times, time_units
from sim.files.tables.cells import Amount, format_advice
from sim.files.tables.columns import decimal_mark, flag_word, is_missing, meaning, normalised, read_number
from sim.files.tables.table import Table
from sim.model import ModelError
from sim.model.errors import shown
from sim.model.reading.fields import name

_TEXTS = ("tag", "description", "area", "stage", "train", "crew", "standby_for")
_NUMBERS = ("count", "need", "run", "capacity", "switch_success", "priority", "repair_cost", "restores")
_LISTS = ("renews", "fails_in", "load_sharing")
_NEVER = ("never", "inf", "infinite", "∞", "not repairable", "non-repairable")
_SPARED = re.compile(r"(\d{1,7}) ?[x×*] ?(\d+(?:[.,]\d+)?) ?%")
_VOTED = re.compile(r"(\d{1,7}) ?(?:oo|-?out[- ]of-?|of) ?(\d{1,7})")
_AMOUNT = re.compile(r"([-+]?[\d.,]+(?:e[-+]?\d+)?) ?(.*)", re.IGNORECASE)
_LOOSE = 0.05  # how far an MTBF and a failure rate in one row may disagree


@dataclass
class Item:
    """A row's component. `labels` has its tag, stage and train, and `percent` its capacity if `config` gives one."""

    line: int
    labels: dict[str, str] = field(default_factory=dict)
    keys: dict[str, Any] = field(default_factory=dict)
    config: str = ""
    percent: float | None = None
    rounded: str = ""  # a `config` whose capacity was taken for the fraction that it rounds


def is_config(cell: Any) -> bool:
    """Whether the cell is a configuration such as 2x100% or 2oo3. "1 of 2" may be a page."""
    text = str(normalised(cell)).casefold()
    return bool(_SPARED.fullmatch(text) or ("oo" in text and _VOTED.fullmatch(text)))


class RowReader:
    """Reads the rows. A first row that holds only units gives them to the columns."""

    def __init__(self, table: Table, columns: dict[str, Column], decimal: str | None, demand: float) -> None:
        self.demand = demand
        self.columns = dict(columns)
        self.faults = [fault for column in columns.values() for fault in table.faults(column.title)]
        cells = {
            key: [normalised(cell, prose=key == "description") for _, cell in table.column(one.title, checked=False)]
            for key, one in columns.items()
        }
        self.rows = [(line, {key: cells[key][i] for key in cells}) for i, (line, _) in enumerate(table.rows)]
        self._take_units()
        numeric = [key for key in cells if key not in (*_TEXTS, *_LISTS, "config")]
        numbers = [(line, _split(row[key])[0]) for line, row in self.rows for key in numeric]
        self.mark = decimal_mark(table, numbers, decimal)

    def items(self) -> list[Item]:
        """An item for each row whose cells all have values. It is whole unless `faults` has its line."""
        unreadable = {line for line, _ in self.faults}
        return [self._item(line, row) for line, row in self.rows if line not in unreadable]

    @contextmanager
    def noting(self, line: int) -> Iterator[None]:
        """Record an error as a fault of this line, and go on."""
        try:
            yield
        except ModelError as error:
            self.faults.append((line, str(error)))

    def _take_units(self) -> None:
        line, row = self.rows[0]
        texts = {key: cell for key, cell in row.items() if isinstance(cell, str) and not is_missing(cell)}
        units = [with_unit(key, "", f"({cell})").unit for key, cell in texts.items() if key in (*TIMES, "rate")]
        if is_missing(row["tag"]) and units and all(units):
            for key, text in texts.items():
                with self.noting(line):
                    self.columns[key] = under_title(key, self.columns[key], text)
            del self.rows[0]

    def _item(self, line: int, row: dict[str, Any]) -> Item:
        item = Item(line)
        for key in (key for key in _TEXTS if key in row and _is_label(row[key], key)):
            with self.noting(line):
                (item.labels if key in ("tag", "stage", "train") else item.keys)[key] = _text(row[key])
        if not _is_label(row["tag"], "tag"):
            self.faults.append((line, f"{shown(self.columns['tag'].title)} is empty; give a tag, or delete the row"))
        if "train" in item.labels and "stage" not in item.labels:
            self.faults.append((line, "this row has a train but no stage; name the stage in each row of a train"))
        for step in (self._config, self._life, self._repair, self._wait):
            with self.noting(line):
                step(row, item)
        for key in (key for key in (*_NUMBERS, *_LISTS, "standby", "degrades") if _is_given(row.get(key))):
            with self.noting(line):
                self._plain_key(key, row[key], item)
        return item

    def _config(self, row: dict[str, Any], item: Item) -> None:
        if not _is_given(cell := row.get("config")):
            return
        item.config = str(cell)
        text = str(cell).casefold().replace("single", "1oo1")
        if (voted := _VOTED.fullmatch(text)) and 0 < int(voted[1]) <= int(voted[2]):
            item.keys |= {"count": int(voted[2]), "need": int(voted[1])} if int(voted[2]) > 1 else {}
        elif (spared := _SPARED.fullmatch(text)) and int(spared[1]) and float(spared[2].replace(",", ".")):
            count, written = int(spared[1]), spared[2].replace(",", ".")
            item.percent = _meant(written)
            item.rounded = str(cell) if item.percent != float(written) else ""
            running = min(count, math.ceil(100 / item.percent - 1e-9))
            item.keys |= {"count": count, "need": 1} if count > 1 else {}
            item.keys |= {"run": running} if running > 1 else {}
            item.keys |= {"standby": "cold"} if running < count else {}
        else:
            raise self._bad("config", cell, "write, say, 2x100% or 3x50%, or 2oo3 for two needed out of three")

    def _life(self, row: dict[str, Any], item: Item) -> None:
        given = [key for key in ("mtbf", "rate") if _is_given(row.get(key))]
        key = given[0] if given else "mtbf" if "mtbf" in row else "rate"
        if str(row[key]).casefold() in _NEVER:
            item.keys["failure"] = {"rate": 0}
            return
        remedy = "write a number above 0, or never for an item that does not fail"
        text, hours = self._rate(row[key], remedy) if key == "rate" else self._time(key, row[key], remedy)
        if len(given) == 2 and abs(self._rate(row["rate"], remedy)[1] / hours - 1) > _LOOSE:
            raise ModelError("the MTBF and the failure rate of this row disagree; correct one, or empty it")
        item.keys["failure"] = {"rate" if key == "rate" else "mean": text}
        if _is_given(row.get("shape")):
            mean = f"1/({text})" if key == "rate" else text
            item.keys["failure"] = {"dist": "weibull", "mean": mean, "shape": self._number("shape", row["shape"])}

    def _repair(self, row: dict[str, Any], item: Item) -> None:
        if str(row["mttr"]).casefold() in _NEVER:
            return
        mean, _ = self._time("mttr", row["mttr"], "write a time above 0, or never for an item that is not repaired")
        cv = self._number("cv", row["cv"]) if _is_given(row.get("cv")) else None
        shaped = {"dist": "lognormal", "mean": mean, "cv": cv} if cv else {"dist": "deterministic", "value": mean}
        item.keys["repair"] = {"mean": mean} if cv is None else shaped

    def _wait(self, row: dict[str, Any], item: Item) -> None:
        if _is_given(cell := row.get("wait")) and read_number(_split(cell)[0], self.mark) != 0:
            item.keys["wait"] = {"mean": self._time("wait", cell, "write a time, or leave the cell empty")[0]}

    def _plain_key(self, key: str, cell: Any, item: Item) -> None:
        value: Any
        if key in _LISTS:
            parts = [part.strip() for part in re.split(";" if self.mark == "," else "[;,]", str(cell).strip("[]"))]
            value = [self._number(key, part) for part in parts] if key == "load_sharing" else parts
        elif key == "degrades":
            if (value := meaning(flag_word(cell))) is None:
                raise self._bad(key, cell, "write yes or no")
        else:
            value = cell.casefold() if key == "standby" and str(cell).isalpha() else self._number(key, cell)
        if key == "standby" and not isinstance(value, str) and value >= 1 and not self._in_percent(key, cell):
            raise self._bad(key, cell, "write hot or cold for how spares age, and give their number as in 2x100%")
        if key == "count" and item.keys.get(key, value) != value:
            raise self._bad(key, cell, f"the configuration has {item.keys[key]} units, so correct one or empty it")
        item.keys[key] = value

    def _number(self, key: str, cell: Any) -> float:
        digits, rest = _split(cell)
        number = read_number(digits, self.mark)
        if number is None or not math.isfinite(number) or rest not in ("", "%" * (key in SHARES)):
            raise self._bad(key, cell, "write a number, or leave the cell empty")
        if not self._in_percent(key, cell):
            return number
        if not rest and 0 < number <= 1:
            raise self._bad(key, cell, f"it may be a fraction or a per cent, so write {100 * number:g}% or {number:g}%")
        return number * (self.demand if key == "capacity" else 1) / 100

    def _in_percent(self, key: str, cell: Any) -> bool:
        return key in SHARES and "%" in (_split(cell)[1], self.columns[key].unit)

    def _time(self, key: str, cell: Any, remedy: str) -> tuple[str, float]:
        """The time as a model file has it, and in hours."""
        digits, rest = _split(cell)
        number, unit = read_number(digits, self.mark), time_units.recognised(rest) if rest else self.columns[key].unit
        if number is None or (rest and not unit):
            vague = rest.casefold() == "m" or (spelled_times.is_short_clock(cell) and self.columns[key].unit != "hours")
            seconds = None if vague else spelled_times.seconds(cell, mark=self.mark)
            number, unit = (seconds or 0) / 3600, "hours"
        if not 0 < number < math.inf:
            raise self._bad(key, cell, remedy)
        if unit is None:
            raise self._no_unit(key, "(years)" if key == "mtbf" else "(h)")
        hours = number * time_units.SECONDS[unit] / 3600
        if time_units.SECONDS[unit] < 1:
            number, unit = hours, "hours"
        return f"{number:.12g} {unit[:-1] if number == 1 else unit}", hours

    def _rate(self, cell: Any, remedy: str) -> tuple[str, float]:
        """The rate as a model file has it, and the mean life in hours."""
        digits, rest = _split(cell)
        number, column = read_number(digits, self.mark), self.columns["rate"]
        per = rate_unit(rest) if rest else (column.unit, column.multiple)
        if number is None or per is None or not 0 < number < math.inf:
            raise self._bad("rate", cell, remedy)
        unit, multiple = per
        if unit is None or time_units.SECONDS[unit] < 1:
            raise self._no_unit("rate", "(per year), (per 1e6 h) or (FIT)")
        period = unit[:-1] if multiple == 1 else f"({multiple:,.0f} {unit})".replace(",", "_")
        text = f"{number:.12g} FIT" if per == ("hours", 1e9) else f"{number:.12g}/{period}"
        return text, multiple * time_units.SECONDS[unit] / 3600 / number

    def _bad(self, key: str, cell: Any, remedy: str) -> ModelError:
        written = f"{cell:g}" if isinstance(cell, float) else str(cell)
        found = "is empty" if cell is None else f"holds {shown(written)}, which cannot be used"
        return ModelError(f"{shown(self.columns[key].title)} {found}; {remedy}{format_advice(cell)}")

    def _no_unit(self, key: str, example: str) -> ModelError:
        title = shown(self.columns[key].title)
        return ModelError(f"{title} has no unit that can be read; end the title in {example}, or give each cell one")


def _split(cell: Any) -> tuple[Any, str]:
    """A cell's number, and the text that follows it."""
    if isinstance(cell, Amount):
        return cell.number, cell.unit
    found = _AMOUNT.fullmatch(cell) if isinstance(cell, str) else None
    if not found or any(read_number(cell, mark) is not None for mark in ".,"):
        return cell, ""
    return found[1], found[2]


def _is_given(cell: Any) -> bool:
    """Whether an optional cell has something to read. "TBD" has, and is a fault; a dash or "n/a" has not."""
    return not is_missing(cell) or str(cell).casefold() in ("tbd", "unknown", "?") or str(cell).startswith("#")


def _is_label(cell: Any, key: str) -> bool:
    """A tag may well be NA."""
    return cell is not None if key == "tag" else not is_missing(cell)


def _text(cell: Any) -> str:
    if isinstance(cell, dt.date | dt.time):
        raise ModelError(f"the spreadsheet has turned a name into the date {cell}; format its column as text")
    return name(" ".join(str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).split()))


def _meant(written: str) -> float:
    """A percentage, or the thirds, sixths and the like that it is the rounding of: 3x33% meets the demand."""
    value, step = float(written), 10.0 ** -len(written.partition(".")[2])
    fractions = (100 / 3, 200 / 3, 100 / 6, 100 / 7)
    return next((exact for exact in fractions if abs(exact - value) < min(step, 0.5)), value)
