"""Fills the kernel's tables. `builder.py` collects rows, and `system.py` and `diagram.py` add those of a model.

A system's `slots.py`, `jobs.py`, `structure.py`, `supply.py`, `rate_classes.py` and `hazards.py`
each fill some of its tables.
"""
