"""The values of a demand that a model file takes from a column of a table."""

import math
from pathlib import Path
from typing import Any, NamedTuple

from sim.files.tables.cells import Amount, format_advice
from sim.files.tables.columns import decimal_mark, normalised, read_number
from sim.files.tables.durations import refuse_total
from sim.files.tables.reading import read_table
from sim.files.tables.titles import has_factor
from sim.model.errors import ModelError, shown

DEMAND_KEYS = ("file", "column", "sheet", "encoding", "decimal")


class Column(NamedTuple):
    """The numbers, and the doubts about them."""

    values: list[float]
    doubts: list[str]


def read_demands(folder: Path, given: dict[str, Any]) -> Column:
    """Every row is a step, so none may be without a number. A cell such as 85% is 0.85."""
    options = {key: str(given[key]) for key in DEMAND_KEYS if given.get(key) is not None}
    if "values" in given or not {"file", "column"} <= options.keys():
        raise ModelError("a demand takes either `values`, or both `file` and `column`")
    name, column = options["file"], options["column"]
    try:
        table = read_table(
            folder / name.replace("\\", "/"), [column], sheet=options.get("sheet"), encoding=options.get("encoding")
        )
        cells = [(line, normalised(cell)) for line, cell in table.column(column)]
        mark = decimal_mark(table, [(line, _split(cell)[0]) for line, cell in cells], options.get("decimal"))
        values = []
        for (line, cell), (before, _) in zip(cells, [cells[0], *cells], strict=False):
            digits, factor = _split(cell)
            number = None if cell is None else read_number(digits, mark)
            if line > before + 1:
                raise table.error(before + 1, "this row is empty, so a step would be left out; fill it in or delete it")
            if number is None or not 0 <= number < math.inf:
                found = "is empty" if cell is None else f"holds {shown(str(cell))}"
                remedy = f"write a number that is not negative, or delete the row{format_advice(cell)}"
                raise table.error(line, f"{shown(column)} {found}; {remedy}")
            values.append(number * factor)
        refuse_total(table, values)
    except ModelError as error:
        raise error.under("file") from None
    doubts = [notice.text for notice in table.concealed([column])]
    if len({_split(cell)[1] for _, cell in cells}) > 1:
        doubts.append(f"Only some cells of {shown(column)} have a per cent sign: 85% was read as 0.85, and 85 as 85.")
    if has_factor(column) and "scale" not in given:
        doubts.append(f"The title {shown(column)} seems to name a factor, which was not applied; give it as `scale`.")
    return Column(values, [f"{name}: {text}" for text in doubts])


def _split(cell: Any) -> tuple[Any, float]:
    """A cell without its per cent sign, and the factor for that."""
    if isinstance(cell, Amount) and cell.unit == "%":
        return cell.number, 0.01
    return (cell[:-1].rstrip(), 0.01) if isinstance(cell, str) and cell.endswith("%") else (cell, 1.0)
