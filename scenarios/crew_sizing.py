"""How many repair crews earn a fleet of haul trucks the most? All figures are illustrative."""

from pathlib import Path

import pandas as pd

import sim
from sim.model.distributions import Lognormal, Weibull


def main(precision: float = 0.01) -> pd.DataFrame:
    fleet = sim.System(
        name="Haul fleet",
        time_unit="h",
        components={
            "truck": sim.Component(
                count=20, need=16, failure=Weibull(shape=1.5, mean=120), repair=Lognormal(mean=12, cv=0.9)
            )
        },
        economics={"revenue": 4000, "service_cost": 2200, "down_cost": 1000, "crew_cost": 110, "repair_cost": 1500},
    )
    study = sim.sweep(
        fleet, {"crews": range(1, 8)}, measures=["profit_rate", "availability"], precision=precision, seed=1
    )
    print(study)
    Path("out").mkdir(exist_ok=True)
    study.plot().savefig("out/crew_sizing.png")
    print("Saved out/crew_sizing.png")
    profit = study.set_index("crews")[["profit_rate", "profit_rate_low", "profit_rate_high"]]
    return profit.set_axis(["value", "low", "high"], axis="columns")


if __name__ == "__main__":
    main()
