"""The kernel's events a second as a multiple of the SimPy engine's, on one core: python -m benchmarks.engines"""

import sim
from benchmarks.workloads import two_of_three


def events_a_second(engine: str, horizon: float) -> float:
    options = {"measures": ["mission_availability"], "replications": 20, "workers": 1, "seed": 1}
    run = sim.simulate(two_of_three(), engine=engine, horizon=horizon, **options).run  # type: ignore[arg-type]
    return run["events"] / run["seconds"]


if __name__ == "__main__":
    kernel, simpy = events_a_second("fast", 3e7), events_a_second("simpy", 1e5)
    print(f"kernel {kernel / 1e6:.1f} M events/s, SimPy {simpy / 1e6:.3f} M events/s: {kernel / simpy:.0f} times")
