"""What each event does to a system. Read `components.py` first, and go down from there.

components.py, shocks.py      what follows a failure, a repair, maintenance, a renewal, a shock or an idle period
units.py, ageing.py           units leave service and return, and their lives are used up
jobs.py, crews.py             a job from its raising to its queue, and the pools that work on it
stores.py, calendars.py       spare parts, and dates and working hours
callouts.py, startup.py       the times that crews take to come, and that the system takes to start again
production.py, stages.py      the output, and where the time goes
losses.py                     which units the lost output waits for
demand.py, tanks.py           a demand that varies, and tanks
plain.py                      a short cut through the two commonest events
beginning.py, tally.py        a system as new, and the tallies at a mark
"""
