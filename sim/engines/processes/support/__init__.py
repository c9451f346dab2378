"""What the processes stand on. Each file uses only those above it in this list.

events.py        the order of events at one instant, deferred actions and signals
sampler.py       random times, in ticks
replication.py   the SimPy environment, the condition and the tallies
clocks.py        timeouts that can be paused and set again
ageing.py        lives that are used up at a speed
structure.py     whether the structure works, by counting
causes.py        which event an outage is due to
pool_tally.py    the tallies of a pool of crews
pilot.py         a first look at a process of the user's own
"""
