"""Importance sampling. `scope.py` says where it applies, and `cycles.py` and `windows.py` are its two experiments."""
