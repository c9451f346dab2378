"""What a decision needs beside the answer: the best actions, and the range that the uncertain inputs give."""

from sim.report.drawing import short
from sim.report.life import Life
from sim.report.outcome import ReportResults
from sim.report.words import counted
from sim.results import labels
from sim.results.digits import Estimate, scaled
from sim.results.rounding import last_place, rest_in_per_cent, rounded
from sim.results.text_tables import Table
from sim.studies.actions import Action
from sim.studies.actions.ranking import BEST

RANGE_DIGITS = 2  # of the loss at each end; one more if the ends are close


def actions(results: ReportResults) -> Table | None:
    """The best five, each with its gain in production or availability and in money; None if none was tried."""
    if not (results.actions and results.actions.actions):
        return None
    model, best, tried = results.model, results.actions.best, counted(len(results.actions.actions), "action")
    described, currency = labels.descriptions(model), model.economics.currency if model.economics else None

    def row(action: Action) -> tuple[str, ...]:
        part = labels.with_unit(action.part, short(described.get(action.part, "")))
        money = action.yearly or action.profit
        cost = "included" if action.is_priced else "not known"
        gains = _gain(scaled(action.gain, 100)), _gain(money) if money else ""
        return f"{part}: {action.change}", *gains, cost if money else ""

    per = "a year" if results.year else f"per {model.time_unit or 'unit of time'}"
    kept = "Production" if results.produces else "Availability"
    header = "", f"{kept} gained (% points)", labels.with_unit(f"Profit gained {per}", currency), "Its cost"
    note = f"Of {tried} tried, each on its own, "
    note += "these are the best." if len(best) == BEST else f"{'only these are' if best else 'none is'} shown to gain."
    if model.economics and not all(action.is_priced for action in best):
        note += " Where the cost is not known, the gain in profit is the most that is worth paying."
    return Table(header, [row(action) for action in best], note)


def _gain(gain: Estimate) -> str:
    """With two digits of its margin, since one would often leave a gain only one of its own."""
    return str(rounded(gain, max(last_place([gain]) - 1, last_place([Estimate(gain.value)]))))


def input_range(results: ReportResults, life: Life | None) -> str:
    """The 5th and the 95th percentile of the leading loss over the uncertain inputs, in a sentence or two."""
    if (study := results.uncertainty) is None:
        return ""
    figures = {row.figure: Estimate(row.value, row.low, row.high) for row in study.itertuples()}
    in_time = study["measure"].iloc[0] == "mission_down_time"
    low, high = (scaled(figures[name], 1 / (results.horizon or 1) if in_time else 1) for name in ("p5", "p95"))
    if low.value is None or high.value is None:
        return ""
    digits = RANGE_DIGITS + (high.value < 1.2 * low.value)

    def kept(loss: Estimate) -> str:
        return rest_in_per_cent(loss, min(0, last_place([scaled(loss, 100)], digits))).value

    what = "production availability" if results.produces else "availability"
    text = f"With a chance of 90%, {what} lies between {kept(high)} and {kept(low)}"
    if life:
        title, factor, unit = [*life.worths()][-1]
        amounts = [scaled(end, factor) for end in (low, high)]
        least, most = (rounded(x, last_place([x], digits)).value for x in amounts)
        text += f", and the {title.lower()}{life.a_year} between {least} and {most} {unit}".rstrip()
    if len(shares := study[study["figure"] == "share"]) > 1:
        first = shares.iloc[0]
        text += f". The largest share of the variance, about {first['value']:.0%}, is due to {first['input']}"
    return f"{text}. All other figures take the model's values as they stand."
