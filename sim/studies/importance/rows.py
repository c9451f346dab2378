"""What `importance` reports of a model, and one row of its table."""

from dataclasses import replace
from typing import NamedTuple

from sim.model import Model, System
from sim.model.analysis.index import model_index
from sim.results.digits import ends, printed
from sim.results.result import Estimate
from sim.studies.actions import Action

# Each measure that has elasticities, the measure in which its gains are given, and its breakdown by cause.
GAINS = {"production_loss": "production_availability", "unavailability": "availability", "mtsf": "mtsf"}
SHARES = {
    "production_loss": "production_loss_share",
    "unavailability": "down_time_share",
    "mtsf": "first_failure_share",
}
# What an action gains in a year: net of its cost where the model knows that, and otherwise the most that it is worth.
YEARLY = ("yearly_net_gain", "yearly_worth")
DECIMALS = 4  # of an exact elasticity, which comes from a difference


def measures_of(model: Model) -> list[str]:
    """The measures that the model has, with the one that it is ranked by first."""
    return [name for name in GAINS if name != "production_loss" or (isinstance(model, System) and model.demand)]


def causes_of(model: Model) -> dict[str, tuple[str, str]]:
    """The model's breakdowns by cause, each with the section and the measure of its rows."""
    shares = [SHARES[name] for name in measures_of(model)]
    areas = {f"{name}_by_area": ("area", name) for name in shares if model_index(model).areas}
    return {name: ("cause", name) for name in shares} | areas


class Row(NamedTuple):
    """One finding: a baseline value, a cause's share, a gain or an elasticity."""

    section: str
    part: str
    change: str
    measure: str
    estimate: Estimate
    method: str

    @property
    def key(self) -> tuple[str, str, str, str]:
        """What tells it from the other rows."""
        return self.section, self.part, self.change, self.measure

    @property
    def name(self) -> str:
        """What the row is called in tables and charts."""
        return f"{self.part}: {self.change}" if self.section in ("elasticity", "action") else self.part

    @property
    def size(self) -> float:
        """What it is ranked by. A mere bound counts for the least that it may be."""
        value = self.estimate.value
        if value is None:
            return max(0.0, ends(self.estimate).low)
        return abs(value) if self.section == "elasticity" else value

    def text(self, *, margins: bool = True) -> str:
        """The estimate, rounded for a table."""
        estimate = self.estimate
        if self.section == "elasticity" and self.method == "exact" and estimate.value is not None:
            estimate = replace(estimate, value=round(estimate.value, DECIMALS))
        return printed(estimate).cell() if margins else printed(estimate).value


def action_rows(action: Action, measure: str) -> list[Row]:
    """An action's gain in `measure`, and in money where the model has economics."""
    found = {measure: action.gain, "profit_rate": action.profit, YEARLY[not action.is_priced]: action.yearly}
    change = action.change + " (before its cost)" * bool(action.profit and not (action.is_priced or action.yearly))
    return [Row("action", action.part, change, name, x, action.method) for name, x in found.items() if x]
