"""Systems in which nothing is repaired before they fail. `unrepaired.py` has the time, and `shares.py` its causes."""
