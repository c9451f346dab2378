"""The event loops. `driver.py` runs the experiments, on the loop of `system.py`, `simple.py` or `diagram.py`.

`rounds.py` orders the events of one instant, and `rebasing.py` keeps the time small enough to be exact.
"""
