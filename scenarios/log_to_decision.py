"""From a maintenance log to a decision: which helps the pump station more, another pump or another fitter?

The log is synthetic: logs/generate.py draws it.
"""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import sim

HERE = Path(__file__).parent
HOURS_A_YEAR = 8760
CHOICES = {"as it is": {}, "a fourth pump": {"pump.count": 4}, "a second fitter": {"crews.fitters": 2}}


def fitted_station() -> sim.System:
    """The pump station, with the pumps' life and repair time taken from the log."""
    description = sim.load(HERE / "pump_station.yaml").to_dict()
    for key, spell in (("failure", "run"), ("repair", "repair")):
        rows = {"component": "pump", "spell": spell}
        ranking = sim.fit(HERE / "logs" / "synthetic.csv", "hours", censored="censored", where=rows)
        print(ranking, end="\n\n")
        description["components"]["pump"][key] = ranking.to_record()["distribution"]
    return sim.System(**description)


def main(precision: float = 0.01) -> pd.DataFrame:
    station = fitted_station()
    outage = {}
    for seed, (choice, changes) in enumerate(CHOICES.items()):
        result = sim.simulate(station.with_values(changes), measures=["unavailability"], precision=precision, seed=seed)
        outage[choice] = HOURS_A_YEAR * result.to_frame().loc[0, ["value", "low", "high"]].astype(float)
        for warning in result.warnings:
            print(f"Warning, {choice}: {warning}")
    table = pd.DataFrame(outage).T
    print("Hours of outage a year, from synthetic data. The 95% intervals take the fitted distributions as known.")
    print(table.round(1).to_string())
    print(decision(table))

    figure = Figure(layout="constrained")
    axes = figure.subplots()
    axes.bar(table.index, table["value"], yerr=[table["value"] - table["low"], table["high"] - table["value"]])
    axes.set(title=f"{station.name}, fitted to a synthetic log", xlabel="choice", ylabel="outage (h a year)")
    Path("out").mkdir(exist_ok=True)
    figure.savefig("out/log_to_decision.png")
    print("Saved out/log_to_decision.png")
    return table


def decision(table: pd.DataFrame) -> str:
    best, second = table["value"].nsmallest(2).index
    if table["high"][best] >= table["low"][second]:
        return f"Too close to call between {best} and {second}: ask for more precision."
    return f"Choose {best}: it saves about {table['value']['as it is'] - table['value'][best]:.0f} hours a year."


if __name__ == "__main__":
    main()
