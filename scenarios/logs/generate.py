"""Writes the synthetic log beside this file. Its rows are random draws: they come from no real plant."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from sim.model.distributions import Gamma, Lognormal, Weibull

SEED = 1
OPENED, CLOSED = datetime(2021, 1, 1), datetime(2025, 1, 1)
PUMP = (Weibull(shape=1.8, mean=2500), Lognormal(mean=48, cv=0.8))
GENERATOR = (Weibull(shape=1, mean=4000), Gamma(shape=2, mean=12))
ASSETS = {**{f"pump,P{n}": PUMP for n in range(1, 7)}, **{f"generator,G{n}": GENERATOR for n in (1, 2, 3)}}


def log() -> str:
    """Each asset runs and is repaired in turn. The spell under way when the log closes has no end."""
    rng = np.random.default_rng(SEED)
    lines = [f"SYNTHETIC DATA from generate.py; the log closes on {CLOSED:%Y-%m-%d}"]
    lines.append("component,asset,spell,start,end,hours,censored")
    for asset, (life, repair) in ASSETS.items():
        start, running = OPENED, True
        while start < CLOSED:
            end = start + timedelta(minutes=6 * round(10 * (life if running else repair).sample(rng, 1)[0]))
            hours = (min(end, CLOSED) - start) / timedelta(hours=1)
            ending = f",{hours:.1f},yes" if end > CLOSED else f"{end:%Y-%m-%d %H:%M},{hours:.1f},no"
            lines.append(f"{asset},{'run' if running else 'repair'},{start:%Y-%m-%d %H:%M},{ending}")
            start, running = end, not running
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("synthetic.csv").write_text(log(), encoding="utf-8")
