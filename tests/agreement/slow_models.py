"""Systems whose time scales lie a thousandfold apart, which the solver can still reach.

`Stiff` draws any plant so. Each of the `KINDS` has a slow part that remembers the start for far longer than its
description suggests.
"""

from sim.model import CONDITIONS
from tests.agreement.models import Memoryless, ticks

APART = 1000


class Stiff(Memoryless):
    """Some of its times are a thousand times shorter than the others."""

    most_components, most_units = 2, 2

    def time(self, *, may_be_zero=False):
        mean = ticks(self.pick([1, 0.5, 3]) / (APART if self.sometimes(2 if may_be_zero else 8) else 1))
        return erlang(2, mean) if self.sometimes(4) else {"mean": mean}


def in_windows(system):
    """A valve that takes parts keeps the system from regenerating, and adds little to its down time."""
    system["components"]["valve"] = {"failure": {"mean": 30}, "repair": {"mean": 1e-5}, "part": "seal"}
    system.setdefault("stores", {})["seal"] = {"stock": 1, "lead_time": {"mean": 1e-3}}
    return system | ({"structure": f"valve and ({system['structure']})"} if "structure" in system else {})


def erlang(k, mean):
    return {"dist": "erlang", "k": k, "mean": mean}


def seldom_used_backup(pick):
    """It wears only while the main unit is out, which is one part in a thousand of the time."""
    life = erlang(pick([2, 3, 5]), 10)
    backup = {"standby_for": "main", "standby": pick(["cold", 1 / APART]), "failure": life, "repair": {"mean": 300}}
    main = {"failure": {"mean": 20}, "repair": {"mean": 20 / APART}}
    return {"components": {"main": main, "backup": backup}, "structure": "main or backup", "crews": "unlimited"}


def ages_while_degraded(pick):
    slow = {"failure": erlang(pick([2, 4]), 5), "repair": {"mean": pick([5, 20])}, "fails_in": ["degraded"]}
    pair = {"count": 2, "need": 1, "failure": {"mean": 20}, "repair": {"mean": 10 / APART}}
    return {"components": {"pair": pair, "slow": slow}, "crews": "unlimited"}


def shock_while_down(pick):
    unit = {"failure": {"mean": 10}, "repair": {"mean": 10 / APART}}
    shock = {"arrival": erlang(pick([2, 4]), 3), "strikes_in": ["down"], "repair": {"mean": pick([3, 10])}}
    return {"components": {"unit": unit}, "shocks": {"surge": shock}, "crews": "unlimited"}


def lightly_loaded(pick):
    slow = {"failure": erlang(pick([2, 3]), 2), "repair": {"mean": pick([1, 5])}, "load_sharing": [1 / APART]}
    return {"components": {"slow": slow}, "crews": "unlimited"}


def maintained_backup(pick):
    """It falls due by running hours."""
    plan = {"age": pick([2, 5]), "duration": {"mean": 100}}
    backup = {"standby_for": "main", "standby": "cold", "failure": {"rate": 0}, "maintenance": plan}
    main = {"failure": {"mean": 10}, "repair": {"mean": 10 / APART}}
    return {"components": {"main": main, "backup": backup}, "structure": "main or backup", "crews": "unlimited"}


def stock_saved_by_maintenance(pick):
    """Maintenance nearly always comes before the failure that would take a part."""
    order = pick([2, 3, 4])
    pump = {"failure": erlang(3, 10), "repair": {"mean": 0.1}, "part": "rotor"}
    pump["maintenance"] = {"age": 0.5, "duration": {"mean": 0.0001}}
    store = {"stock": order - 1, "reorder_at": -1, "order": order, "lead_time": {"mean": pick([3, 6])}}
    return {"components": {"pump": pump}, "stores": {"rotor": store}}


def stock_of_a_backup(pick):
    order = pick([2, 3])
    backup = {"standby_for": "main", "standby": "cold", "failure": {"mean": 2}, "repair": {"mean": 0.1}, "part": "kit"}
    main = {"failure": {"mean": 10}, "repair": {"mean": 10 / APART}}
    store = {"stock": order + pick([0, 3]), "reorder_at": -1, "order": order, "lead_time": {"mean": 30}}
    parts = {"main": main, "backup": backup}
    return {"components": parts, "stores": {"kit": store}, "structure": "main or backup", "crews": "unlimited"}


def overhaul_of_long_lives(pick):
    """Failed units stay so until the overhaul, and no age or stock tells of it."""
    bank = {"count": pick([2, 3]), "need": 1, "failure": {"mean": APART / 2}, "degrades": False}
    bank["overhaul"] = {"repair": {"mean": 1}}
    return {"components": {"bank": bank}, "crews": "unlimited"}


def hidden_until_needed(pick):
    """No test finds the guard's failure, which comes to light only when the main unit stops."""
    guard = {"failure": {"mean": APART / 2}, "repair": {"mean": 0.5}, "degrades": False}
    guard["test"] = {"every": 1, "detects": 0, "when_down": True}
    main = {"failure": {"mean": pick([1, 2]) * APART}, "repair": {"mean": 1}}
    parts = {"main": main, "guard": guard}
    return {"components": parts, "structure": "main or guard", "crews": "unlimited", "fails_in": CONDITIONS}


KINDS = (seldom_used_backup, ages_while_degraded, shock_while_down, lightly_loaded, maintained_backup)
KINDS += (stock_saved_by_maintenance, stock_of_a_backup, overhaul_of_long_lives, hidden_until_needed)
