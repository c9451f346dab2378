"""`formula`: measures in closed form. SymPy is imported only by the process that derives them.

run.py, worker.py, outcome.py             the question, the process that answers it, and the answer
parameters.py, symbols.py                 what a formula ranges over
process.py, systems.py                    a model as a process in symbols
derivation.py, elimination.py, field.py   the regenerative point technique, over rational functions
printing.py, latex.py                     a formula as a paper would print it
verification.py                           holds it against the numerical solver
"""

from sim.exact.formulas.run import formula

__all__ = ["formula"]
