"""Importance sampling for lives that wear: failures are forced from the hazard at each unit's age.

The kernel's rules act on every event, but its lives never end by themselves: `lives.py` keeps their ages and hazards.
`driver.py` runs a plain history and launches steered copies of it, `steps.py` forces their failures, `importance.py`
says which failures matter, and `jobs.py` favours long repairs. `weights.py` keeps every estimate unbiased.
"""
