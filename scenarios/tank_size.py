"""How many hours of demand should the oxygen plant's tank hold?"""

from pathlib import Path

import pandas as pd

import sim


def main(precision: float = 0.01) -> pd.DataFrame:
    plant = sim.load(Path(__file__).with_name("oxygen_plant.yaml"))
    sizes, measures = {"cover": [12, 24, 48, 96, 192]}, ["npv", "mission_production_loss"]
    study = sim.sweep(plant, sizes, measures=measures, horizon="20 years", precision=precision, seed=1)
    print(study)
    Path("out").mkdir(exist_ok=True)
    study.plot().savefig("out/tank_size.png")
    print("Saved out/tank_size.png")
    return study


if __name__ == "__main__":
    main()
