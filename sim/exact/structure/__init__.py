"""The chance that a structure of independent components works: `reliability_polynomial.py`, `decision_diagram.py`."""
