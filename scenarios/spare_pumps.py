"""How many hours of outage a year does each spare pump save at the pump station?"""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import sim

HOURS_A_YEAR = 8760


def main(precision: float = 0.01) -> pd.DataFrame:
    station = sim.load(Path(__file__).with_name("pump_station.yaml"))
    outage = {}
    for spares in range(4):
        design = station.with_values({"pump.count": 2 + spares})
        result = sim.simulate(design, measures=["unavailability"], precision=precision, seed=spares)
        outage[spares] = HOURS_A_YEAR * result.to_frame().loc[0, ["value", "low", "high"]].astype(float)
        for warning in result.warnings:
            print(f"Warning, {spares} spares: {warning}")
    table = pd.DataFrame(outage).T.rename_axis("spare pumps")
    print("Hours of outage a year, with 95% intervals")
    print(table.round(1).reset_index().to_string(index=False))

    figure = Figure(layout="constrained")
    axes = figure.subplots()
    axes.bar(table.index, table["value"], yerr=[table["value"] - table["low"], table["high"] - table["value"]])
    axes.set(title=station.name, xlabel="spare pumps", ylabel="outage (h a year)", xticks=table.index)
    Path("out").mkdir(exist_ok=True)
    figure.savefig("out/spare_pumps.png")
    print("Saved out/spare_pumps.png")
    return table


if __name__ == "__main__":
    main()
