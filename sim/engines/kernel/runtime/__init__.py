"""What the kernel's rules stand on.

memory.py                     every table, and the codes that they hold
header.py                     the state of a run that is in no table
rows.py, system_rows.py       the fields of each table's rows
records.py                    how those classes become NumPy types
clocks.py, rate_classes.py    general clocks in heaps, and exponential lives, which need none
queues.py                     linked lists of units and jobs
sampling.py, elementary.py    random times, and the functions that they need
pairing.py, hazards.py        each unit's own random numbers for a paired run, and times from tables
amounts.py, journal.py        tallies, and the event log
native.py, numba_hooks.py     how functions are compiled and cached
"""
