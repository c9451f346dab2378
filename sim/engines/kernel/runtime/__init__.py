"""What the kernel's rules stand on.

memory.py                     the layout of every table
clocks.py, rate_classes.py    general clocks in heaps, and exponential lives, which need none
queues.py                     linked lists of units and jobs
sampling.py, elementary.py    random times, and the functions that they need
amounts.py, journal.py        tallies, and the event log
native.py, numba_hooks.py     how functions are compiled and cached
"""
