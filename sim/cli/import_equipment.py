"""`repairsim import`"""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import sim
from sim.cli import terminal
from sim.cli.fit import Decimal, Encoding, Sheet, as_options

List = Annotated[Path, Argument(metavar="LIST", help="A CSV or xlsx sheet with a row for each component.")]
Out = Annotated[Path | None, Option(metavar="FILE", help="The model to write.  [default: the list's name, as .yaml]")]
Force = Annotated[bool, Option("--force", help="Replace a file that is already there.")]
Demand = Annotated[
    float | None, Option(metavar="X", help="What the plant should carry, in the terms of capacity.  [default: 100]")
]


def import_equipment(
    equipment: List,
    out: Out = None,
    force: Force = False,
    demand: Demand = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Turn an equipment list into a model.

    Prints how each column was understood. 'repairsim example equipment' writes a list to start from.
    """
    target = out or Path(f"{equipment.stem}.yaml")
    try:
        imported = sim.import_equipment(
            equipment, out=target, force=force, demand=demand, sheet=sheet, encoding=encoding, decimal=decimal
        )
    except sim.ModelError as error:
        raise sim.ModelError(as_options(str(error), only=("force", "sheet", "encoding", "decimal"))) from None
    terminal.emit(replace(imported._summary, warnings=()).text() + "\n")
    terminal.warn(as_options(text, only=("demand", "encoding")) for text in imported.warnings)
    terminal.tell(f'Wrote {target}. Next: repairsim run {shlex.quote(str(target))} --horizon "1 year"')
