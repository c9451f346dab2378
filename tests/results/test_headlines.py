"""What a plant's result leads with, and how its samples and noisy curves are drawn."""

import numpy as np
import pytest
from openpyxl import load_workbook

import sim
from sim.results import headlines, labels

E = sim.Estimate
PUMP = {"failure": {"mean": 50}, "repair": {"mean": 1}, "description": "=Feed pump", "area": "Inlet"}
RESULT = sim.Result(
    model=sim.System(time_unit="days", demand=1, components={"P-1": PUMP}),
    measures={
        "production_availability": E(0.9712, 0.9702, 0.9722),
        "unavailability": E(0.01, 0.009, 0.011),
        "failure_frequency": E(0.02, 0.019, 0.021),
        "mission_down_time_p90": E(5, 4.5, 5.5),
        "mission_failures_p90": E(11, 10, 11),
    },
    breakdowns={"production_loss_share": {"P-1": E(1, 1, 1)}},
    run={"horizon": 365, "confidence": 0.95},
    sampled={"missions": {"mission_down_time": np.linspace(0, 6, 50), "mission_failures": np.arange(50) % 13}},
)


def test_the_headlines_are_in_per_cent_hours_and_years():
    assert [figure[1:3] for figure in headlines.long_run(RESULT)] == [
        ("Production availability", "97.12%"),
        ("Hours down a year", "88"),
        ("Stops a year", "7.3"),
    ]
    assert [figure[1:] for figure in headlines.missions(RESULT)["A bad first year (P90)"]] == [
        ("Hours down", "120", "108 to 132"),
        ("Stops", "11", "10 to 11"),
    ]


def test_the_table_leads_with_them_and_explains_its_percentiles():
    text = str(RESULT)
    assert text.index("Production availability") < text.index("=Feed pump") < text.index("failure_frequency")
    assert labels.PERCENTILES in text


def test_a_description_stays_text_in_saved_sheets(tmp_path):
    RESULT.save(tmp_path / "r.csv")
    RESULT.save(tmp_path / "r.xlsx")
    assert "'=Feed pump" in (tmp_path / "r.csv").read_text()
    cell = list(load_workbook(tmp_path / "r.xlsx")["table"].rows)[-1][-1]
    assert (cell.value, cell.data_type) == ("=Feed pump", "s")


def test_each_amount_with_a_percentile_has_a_histogram_of_the_whole_sample():
    panels = {axes.get_title(): axes for axes in RESULT.plot().axes}
    for title in ("Down time in a mission", "System failures in a mission"):
        assert panels[title].patches[0].get_data().values.sum() == pytest.approx(1)


def test_samples_that_were_not_taken_are_refused_with_the_remedy():
    with pytest.raises(sim.ModelError, match="mtsf"):
        RESULT.samples(of="first_failures")
    with pytest.raises(sim.ModelError, match="did you mean 'missions'"):
        RESULT.samples(of="mission")


@pytest.mark.parametrize(("margin", "line"), [(1e-5, "-"), (1e-3, "None")])
def test_noisy_points_are_not_joined(margin, line):
    curve = tuple(E(x, x - margin, x + margin) for x in (0.999, 0.994, 0.995, 0.994))
    result = sim.Result(model=RESULT.model, times=(1, 2, 3, 4), curves={"availability": curve})
    assert result.plot().axes[0].lines[0].get_linestyle() == line
