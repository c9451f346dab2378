"""Should the bottling line's technician drop a routine job when the line stops?"""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import sim

POLICIES = ("fcfs", "priority", "preempt_resume", "preempt_restart")


def main(precision: float = 0.01) -> pd.DataFrame:
    line = sim.load(Path(__file__).with_name("bottling_line.yaml"))
    down = {}
    for seed, policy in enumerate(POLICIES):
        design = sim.System(**{**line.to_dict(), "policy": policy})
        result = sim.simulate(design, measures=["unavailability"], precision=precision, seed=seed)
        down[policy] = 100 * result.to_frame().loc[0, ["value", "low", "high"]].astype(float)
        for warning in result.warnings:
            print(f"Warning, {policy}: {warning}")
    table = pd.DataFrame(down).T
    print("Time down in per cent, with 95% intervals")
    print(table.round(2).to_string())

    figure = Figure(layout="constrained")
    axes = figure.subplots()
    axes.bar(table.index, table["value"], yerr=[table["value"] - table["low"], table["high"] - table["value"]])
    axes.set(title=line.name, xlabel="queue policy", ylabel="time down (%)")
    Path("out").mkdir(exist_ok=True)
    figure.savefig("out/queue_policy.png")
    print("Saved out/queue_policy.png")
    return table


if __name__ == "__main__":
    main()
