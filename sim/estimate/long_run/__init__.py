"""The long run. `experiment.py` chooses cycles or windows, and `warm_up.py` checks that these have forgotten the start.

`sums.py` reduces a batch's tallies, `measures.py` makes estimates of the sums, and `goals.py` says when they will do.
"""
