"""Several models on common random numbers, so that their differences are known better than their values.

runs.py      one design for all the models, and each model's replications of it
pairing.py   the differences, their intervals, and how many replications they need
"""
