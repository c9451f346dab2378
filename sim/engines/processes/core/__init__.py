"""The four processes of a system. Read them in this order:

    units.py    `Unit.live`      a unit ages, fails, has its repair and returns
    crews.py    `Pool.channel`   a repair channel takes a job, works on it and takes the next
    shocks.py   `Shock.recur`    a shock strikes, hits units and holds the system down
    duty.py     `Duty.cycle`     the system works, stands idle and is recalled

`state.py` has what they share, from which the system's condition follows.

Two things come from `support/`. A `Clock` is yielded like a SimPy timeout, but can be paused and set again. A `Signal`,
whose name begins with `on_`, is a list of callbacks for the extensions; a first reading can pass over each of them.
"""
