"""`import_equipment`: from a sheet to a model, with an account of how the sheet was understood."""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

from sim.files.equipment import doubts
from sim.files.equipment.assembly import Assembly, component, quoted
from sim.files.equipment.rows import Item, RowReader, is_config
from sim.files.equipment.titles import MEANINGS, Column, TagTitle, understand, unread_words
from sim.files.models import model_writer
from sim.files.models.yaml_document import MAX_YAML_CHARACTERS, MAX_YAML_VALUES
from sim.files.tables.reading import read_table
from sim.files.tables.table import Table, folded
from sim.model import ModelError, System, build
from sim.model.errors import listed, shown
from sim.model.limits import MAX_COMPONENTS
from sim.results import text_tables
from sim.results.notices import Notice, about_model
from sim.results.requests import positive

MOST_FAULTS = 200
_FEWEST_VALUES = 10  # the keys and values that a repairable component takes in a model file
_ROWS_THAT_FIT = 10_000


@dataclass(frozen=True, repr=False)
class Imported:
    """The `model` that an equipment list stands for. Printed, it says how each column was understood."""

    model: System
    notices: tuple[Notice, ...]
    _summary: text_tables.Summary = field(compare=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of each notice."""
        return tuple(notice.text for notice in self.notices)

    def __repr__(self) -> str:
        return self._summary.text()

    def _repr_html_(self) -> str:
        return self._summary.html()


def import_equipment(
    path: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str] | None = None,
    force: bool = False,
    demand: float | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Imported:
    """Read a CSV or xlsx equipment list as a system in hours, and write it to the YAML file `out` if one is named.

    force: replace a file that is already there.
    demand: what the plant should carry, in the terms of a `capacity` column; by default 100, for per cent.
    sheet, encoding, decimal: as for a log, where the file leaves them open.

    If any row is faulty, the error lists them all, and nothing is written.
    """
    if out is not None:
        model_writer.check_target(out, force=force)
    wanted = 100.0 if demand is None else positive("demand", demand)
    table = read_table(path, [TagTitle("tag")], sheet=sheet, encoding=encoding)
    if len(table.rows) > (MAX_COMPONENTS if out is None else MAX_YAML_VALUES // _FEWEST_VALUES):
        raise _too_long(table)
    reader = RowReader(table, understand(table), decimal, wanted)
    items = reader.items()
    _check_tags(reader, items)
    reader.faults += doubts.faults(items, reader.columns)
    if reader.faults or not items:
        _refuse(table, reader, items, wanted)
    assembly = Assembly(items, wanted)
    description = assembly.description(Path(path).stem.replace("_", " "))
    if out is not None and not _fits_in_a_file(description):
        raise _too_long(table)
    try:
        model = build(model_writer.uncommented(description))
    except ModelError as error:
        _refuse(table, reader, items, wanted, error)
    assert isinstance(model, System)
    if out is not None:
        model_writer.write_model(out, description, heading=f"Imported from {Path(path).name}.", force=force)
    notices = (
        *_code_page(table),
        *table.concealed([column.title for column in reader.columns.values()]),
        *unread_words(reader.columns),
        *_unread_configs(table, reader.columns),
        *_assumptions(assembly, reader, demand is None),
        *doubts.notices(items),
        *about_model(model),
    )
    return Imported(model, notices, _summary(table, reader.columns, assembly, notices))


def _fits_in_a_file(description: dict[str, Any]) -> bool:
    """Known long before the model is built, written and read back."""

    def values(node: Any) -> int:
        if isinstance(node, dict):
            return 1 + len(node) + sum(map(values, node.values()))
        return 1 + (len(node) if isinstance(node, list) else 0)

    few = values(model_writer.uncommented(description)) <= MAX_YAML_VALUES
    return few and len(model_writer.model_text(description)) <= MAX_YAML_CHARACTERS


def _too_long(table: Table) -> ModelError:
    rows = min(_ROWS_THAT_FIT, len(table.rows) // 2)
    remedy = f"split the list into lists of at most {rows:,} rows, or give like units one row, with a column Count"
    return table.error(None, f"{len(table.rows):,} rows are too many for one model; {remedy}")


def _check_tags(reader: RowReader, items: list[Item]) -> None:
    first: dict[str, Item] = {}
    for item in (item for item in items if "tag" in item.labels):
        tag = item.labels["tag"]
        with reader.noting(item.line):
            if (other := first.setdefault(folded(tag), item)) is not item:
                cause = f"the tag {shown(tag)} is used in row {other.line} too"
                raise ModelError(f"{cause}; rename one, or give like units one row with a config such as 2x100%")
            if "train" in item.labels:
                quoted(tag)


def _refuse(
    table: Table, reader: RowReader, items: list[Item], demand: float, error: ModelError | None = None
) -> NoReturn:
    """List every fault. A model names only its first, so each row that could be read is also tried on its own."""
    faulty = {line for line, _ in reader.faults}
    for item in (item for item in items if item.line not in faulty):
        alone = {key: x for key, x in component(item, demand).items() if key not in ("crew", "renews", "standby_for")}
        try:
            System(time_unit="h", components={"item": alone})
        except ModelError as own:
            reader.faults.append((item.line, str(ModelError(own.cause, path=own.path[2:]))))
    if error and not reader.faults:
        line = next((item.line for item in items if ("components", item.labels["tag"]) == error.path[:2]), None)
        raise table.error(line, str(error))
    if not reader.faults:
        raise table.error(None, "there are no rows under the header; add at least one")
    lines = defaultdict(list)
    for line, cause in sorted(reader.faults, key=lambda fault: fault[0]):
        lines[cause].append(str(line))
    listing = [f"  row{'s' * (len(rows) > 1)} {listed(rows, most=30)}: {cause}" for cause, rows in lines.items()]
    listing[MOST_FAULTS:] = [f"  and {len(listing) - MOST_FAULTS:,} more faults"] * (len(listing) > MOST_FAULTS)
    count = len({line for line, _ in reader.faults})
    where = f" of the sheet {table.sheet!r}" if table.sheet else ""
    heading = f"{count:,} row{'s' * (count > 1)}{where} cannot be used, so no model was made:"
    raise table.error(None, "\n".join([heading, *listing]))


def _code_page(table: Table) -> Iterator[Notice]:
    cells = ((line, cell) for line, row in table.rows for cell in row if isinstance(cell, str) and not cell.isascii())
    if table.guessed and (sample := next(cells, None)):
        yield Notice(
            "assumed",
            f"The file is not UTF-8, and was read as Windows-1252, so row {sample[0]} has {shown(sample[1])}. "
            "If that is garbled, give `encoding`, such as cp1251.",
        )


def _unread_configs(table: Table, columns: dict[str, Column]) -> Iterator[Notice]:
    read = {column.title for column in columns.values()}
    for place, title in enumerate(() if "config" in columns else table.header):
        cells = (cell for _, row in table.rows for cell in row[place : place + 1] if is_config(cell))
        if title not in read and (sample := next(cells, None)):
            text = f"The column {shown(title or place + 1)} was left out, but holds {shown(sample)}."
            yield Notice("assumed", f"{text} If it gives the redundancy, title it Config.")


def _assumptions(assembly: Assembly, reader: RowReader, in_percent: bool) -> Iterator[Notice]:
    for key, names in assembly.lookalikes:
        spelt = listed(map(shown, names), last="and")
        yield Notice("assumed", f"The {key}s {spelt} were taken for different ones; if they are not, spell them alike.")
    if assembly.pools:
        pools = listed(assembly.pools, last="and")
        yield Notice("assumed", f"The list does not say how many crews there are, so {pools} got one each.")
    if assembly.unassigned:
        yield Notice(
            "assumed", f"No crew is named for {listed(assembly.unassigned, most=6)}, so they never wait for one."
        )
    if rounded := [item.rounded for item in assembly.items if item.rounded]:
        yield Notice("assumed", f"In {listed(rounded, most=6)} the capacity was taken for the fraction that it rounds.")
    if in_percent and (column := reader.columns.get("capacity")) and not column.unit:
        yield Notice("assumed", f"{shown(column.title)} was read as per cent of the demand; if not, give `demand`.")


def _summary(
    table: Table, columns: dict[str, Column], assembly: Assembly, notices: tuple[Notice, ...]
) -> text_tables.Summary:
    read = {column.title: MEANINGS[key][0] + _unit(key, column) for key, column in columns.items()}
    left_out = [title for title in table.header if title and title not in read]
    note = f"Left out: {', '.join(left_out)}." if left_out else "No column was left out."
    understood = text_tables.Table(("column", "read as"), [(t, read[t]) for t in table.header if t in read], note)
    count = len(assembly.items)
    heading = [f"{table.path.name}: {count:,} component{'s' * (count > 1)}"]
    return text_tables.Summary(heading, [understood], "\n".join(assembly.in_words()), [one.text for one in notices])


def _unit(key: str, column: Column) -> str:
    if column.unit is None:
        return ""
    if key == "rate":
        return f", per {column.unit[:-1]}" if column.multiple == 1 else f", per {column.multiple:,.0f} {column.unit}"
    return f", in {column.unit}"
