"""How a part of a model is read. `part.py` has the base class, and `fields.py` the kinds of value that a key holds.

`scipy_objects.py` lets a frozen SciPy distribution stand in a description.
"""
