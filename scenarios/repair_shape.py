"""How wrong is it to assume exponential repair times at the pump station?"""

from pathlib import Path

import pandas as pd

import sim


def main(precision: float = 0.01) -> pd.DataFrame:
    station = sim.load(Path(__file__).with_name("pump_station.yaml"))
    study = sim.compare(station, precision=precision, seed=1)
    print(study)
    Path("out").mkdir(exist_ok=True)
    study.plot().savefig("out/repair_shape.png")
    print("Saved out/repair_shape.png")
    return study


if __name__ == "__main__":
    main()
