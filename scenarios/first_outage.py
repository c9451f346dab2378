"""How likely is a new server room to get through its first years without an outage, and what ends the run?"""

from pathlib import Path

import pandas as pd

import sim

HOURS_A_YEAR = 8760


def main(precision: float = 0.01) -> pd.DataFrame:
    room = sim.load(Path(__file__).with_name("server_room.yaml"))
    result = sim.simulate(
        room,
        measures=["mtsf", "reliability", "first_failure_share"],
        times=[half_years * HOURS_A_YEAR / 2 for half_years in range(11)],
        precision=precision,
        seed=1,
    )
    print(result)
    Path("out").mkdir(exist_ok=True)
    result.plot().savefig("out/first_outage.png")
    print("Saved out/first_outage.png")
    return result.to_frame()


if __name__ == "__main__":
    main()
