"""Arithmetic in model files. `grammar.py` parses it, `arithmetic.py` evaluates it, and `time_units.py` has units."""
