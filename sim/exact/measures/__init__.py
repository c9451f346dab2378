"""From a solved state space to measures: `long_run.py`, `first_failure.py`, `percentiles.py` and `over_time.py`.

`periods.py` takes the differences of `over_time.py`'s totals.
`causes.py` splits the down states by the cause of the outage, and `breakdowns.py` turns amounts into shares.
"""
