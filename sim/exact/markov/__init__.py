"""Numerical methods for a state space, which know nothing of components.

stationary.py, passage.py, transient.py   the long run, the time to a target, and rewards over time
embedded.py, clocks/                      the chain at regeneration points, and one general clock's run
elimination.py, iteration.py, graphs.py   linear equations, and which states reach which
curves/, laplace.py                       the methods behind `transient.py`
"""
