"""Questions that take more than one run to answer. Each has a folder, and these files are shared.

options.py, evaluate.py, study.py             the options of every study, one model's answer, and the table returned
measures.py, differences.py, stretching.py    the usual measures, differences of estimates, and rescaled times
paired/, gains.py                             models on common random numbers, and what a change to one gains
"""

from sim.studies.check import check

__all__ = ["check"]
