"""Counts, late entry and inspections: against SurPyval, against known distributions, and as logs hold them."""

import math

import numpy as np
import pytest
import surpyval
from scipy import stats

import sim
from sim.studies.fit.cautions import fits_well
from sim.studies.fit.estimators import distance, positions, turnbull
from sim.studies.fit.families import fit_families
from sim.studies.fit.intervals import mean_intervals
from sim.studies.fit.sample import Sample

LIFE = stats.weibull_min(2.5, scale=40)


@pytest.fixture(autouse=True)
def impossible_parameters_are_tried():
    with np.errstate(all="ignore"):
        yield


@pytest.fixture
def fit(tmp_path):
    def write_and_fit(text, *column, **options):
        (tmp_path / "log.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return sim.fit(tmp_path / "log.csv", *column, **options)

    return write_and_fit


def exponential_mean(ranking):
    return ranking.set_index("family").loc["exponential", "mean"]


def watched(size, *, late, inspected, lives=LIFE, seed=1):
    """Units watched for 30 years, from new or from a random age; failures are seen at once or every 5 years."""
    rng = np.random.default_rng(seed)
    times, entries = lives.rvs(size=size, random_state=rng), rng.integers(0, 35, size) * late
    times, entries = times[times > entries], entries[times > entries]
    lower = entries + (times - entries) // 5 * 5 if inspected else times
    upper = np.where(times < entries + 30, lower + 5 * inspected, math.inf)
    return Sample.of(np.minimum(lower, entries + 30), upper, rng.integers(1, 4, len(times)), entries)


def singly(sample):
    return Sample.of(sample.lower, sample.upper, None, sample.entries)


def fitted(sample, family):
    return next(fit for fit in fit_families(sample, [family])[0] if fit.family == family)


@pytest.mark.parametrize(("late", "inspected"), [(False, False), (True, False), (False, True), (True, True)])
def test_fits_agree_with_surpyval(fit, late, inspected):
    sample = watched(80, late=late, inspected=inspected)
    rows = np.column_stack([sample.lower, sample.upper, sample.counts, sample.entries]).tolist()
    text = "a,b,n,e|" + "|".join(",".join(map(repr, row)) for row in rows)
    ours = fit(text, after="a", before="b", count="n", entry="e").set_index("family")
    left = sample.lower == 0
    data = {
        "xl": np.where(left, sample.upper, sample.lower),
        "xr": np.where(sample.ended, sample.upper, sample.lower),
    }
    kinds = np.select([~sample.ended, left, sample.lower < sample.upper], [1, -1, 2], 0)
    truncation = {"tl": np.where(sample.entries > 0, sample.entries - 1e-9, -math.inf)} if late else {}
    times = np.column_stack([*data.values()]) if inspected else data["xl"]  # older peers take pairs only for intervals
    for family, peer in (("weibull", surpyval.Weibull), ("lognormal", surpyval.LogNormal)):
        theirs = peer.fit(x=times, c=kinds, n=sample.counts.astype(int), **truncation)
        assert ours.loc[family, "mean"] == pytest.approx(theirs.mean(), rel=1e-3)
        assert ours.loc[family, "log_likelihood"] == pytest.approx(-theirs.neg_ll(), abs=1e-4)


@pytest.mark.parametrize(("late", "inspected"), [(True, False), (False, True), (True, True)])
def test_the_plot_and_the_test_of_fit_allow_for_the_shape_of_the_data(late, inspected):
    sample = singly(watched(3000, late=late, inspected=inspected))
    at = positions(sample, 600)
    assert len(at.times) > 4
    # No age up to 40 has fewer than 400 units at risk, so a chance's standard error is at most 0.5 / 20.
    assert np.abs(1 - LIFE.sf(at.times) / LIFE.sf(at.origin) - at.chances)[at.times < 40].max() < 3 * 0.025
    assert fits_well(sample, fitted(sample, "weibull"))
    assert not fits_well(sample, fitted(sample, "exponential"))
    mixed = stats.rv_histogram(([1, 0, 3], [5, 10, 25, 60]), density=False)
    sample = singly(watched(3000, late=late, inspected=inspected, lives=mixed))
    assert not any(fits_well(sample, one) for one in fit_families(sample)[0])


def test_turnbulls_estimate_by_hand():
    # With p the chance of (0, 1], the likelihood is p (1 - p)², and the row (0, 2] says nothing.
    ages, chances = turnbull(Sample.of([0, 1, 0], [1, 2, 2], [1, 2, 5]))
    assert dict(zip(ages, chances, strict=True)) == pytest.approx({1: 1 / 3, 2: 1}, abs=1e-5)


def test_a_count_is_the_same_as_repeating_the_row():
    counted = watched(60, late=True, inspected=False)
    lower, upper, entries = (
        np.repeat(x, counted.counts.astype(int)) for x in (counted.lower, counted.upper, counted.entries)
    )
    repeated = Sample.of(lower, upper, None, entries)
    one, other = fitted(counted, "gamma"), fitted(repeated, "gamma")
    assert mean_intervals(counted, [one])["gamma"] == pytest.approx(
        mean_intervals(repeated, [other])["gamma"], rel=1e-4
    )
    assert distance(counted, one.density) == pytest.approx(distance(repeated, one.density))
    assert positions(counted, 600).chances == pytest.approx(positions(repeated, 600).chances)


@pytest.mark.parametrize(
    ("family", "law", "size", "end"),
    [
        ("exponential", stats.expon(), 3, math.inf),
        ("lognormal", stats.lognorm(1), 4, math.inf),
        ("gamma", stats.gamma(2), 5, math.inf),
        ("weibull", stats.weibull_min(2), 12, 1),
    ],
)
def test_the_intervals_of_small_samples_cover(family, law, size, end):
    trials, covered = 120, 0
    for times in law.rvs((trials, size), random_state=np.random.default_rng(1)):
        sample = Sample.of(np.minimum(times, end), np.where(times < end, times, math.inf))
        low, high = mean_intervals(sample, [fitted(sample, family)])[family]
        covered += low < law.mean() < high
    assert covered / trials > 0.95 - 3 * math.sqrt(0.95 * 0.05 / trials)


def test_each_column_of_ages_keeps_its_own_unit(fit):
    assert exponential_mean(fit("age_years,entry_months|3,12|5,24", "age_years", entry="entry_months")) == 2.5
    assert exponential_mean(fit("age_days,entry|3,1|5,2", "age_days", entry="entry", time_unit="h")) == 60


def test_inspections_with_open_ends(fit):
    # Half fail by 10, so exp(-10 / mean) = 1/2.
    for rows in ("0,10|10,", "NA,10|10,inf", ",10|10,NA", "0,10|10,∞"):
        ranking = fit(f"a,b|{rows}|{rows}", after="a", before="b")
        assert list(ranking["family"]) == ["exponential"]
        assert exponential_mean(ranking) == pytest.approx(10 / math.log(2))


def test_missing_values_are_left_out_only_when_asked_and_are_counted(fit):
    text = "hours,failed|2,1|NA,1|-,0|4,0|9,?|,1"
    with pytest.raises(sim.ModelError, match=r"line 3: .*`skip_missing`"):
        fit(text, "hours", observed="failed")
    ranking = fit(text, "hours", observed="failed", skip_missing=True)
    assert exponential_mean(ranking) == 6
    assert "4 rows with missing values were left out: line 3, 4, 6, 7" in ranking.warnings[0]
    with pytest.raises(sim.ModelError, match="line 3: 'soon'"):
        fit("hours|2|soon", "hours", skip_missing=True)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("t,n|5,1.5", {"column": "t", "count": "n"}, "line 2: .*whole number"),
        ("t,n|5,0", {"column": "t", "count": "n"}, "every count is 0"),
        ("t,e|5,1|5,7", {"column": "t", "entry": "e"}, "line 3: .*ages since new"),
        ("t,e|5,5", {"column": "t", "entry": "e"}, "no unit was seen to last"),
        ("a,b|1,2|5,3", {"after": "a", "before": "b"}, "line 3: .*less than"),
        ("a,b|1,2|NA,NA", {"after": "a", "before": "b"}, "line 3: .*both empty"),
        ("a,b|0,2|0,3", {"after": "a", "before": "b"}, "no unit was seen to last"),
        ("t,s|1,a", {"column": "t", "censored": ["s=a"]}, "take a column"),
    ],
)
def test_bad_input(fit, text, options, message):
    with pytest.raises(sim.ModelError, match=message):
        fit(text, **options)


@pytest.mark.parametrize(
    ("title", "cells", "option"),
    [
        ("event", "Failed Censored Failed Failed", "`censored` event=Censored"),
        ("remark", "done open done done", "`censored` remark=open"),
        ("d", "1 0 1 1", "`observed`"),
        ("type", "F S F F", "`observed`"),
        ("Status", "defekt läuft defekt defekt", "`observed`"),
        ("is_censored", "yes yes yes yes", "`censored`"),
        ("Qty", "1 40 2 1", "`count`"),
        ("Number of units", "1 40 2 1", "`count`"),
        ("entry", "0 2 1 0", "`entry`"),
        ("AgeAtStart", "0 2 1 0", "`entry`"),
        ("status", "closed done closed closed", None),
        ("failed", "1 1 1 1", None),
        ("failure mode", "leak seal leak noise", None),
        ("order number", "17 40 22 31", None),
        ("n", "1 2 3 4", None),
        ("quantity", "1 1 1 1", None),
        ("entry date", "2024-01-01 2024-01-02 2024-01-03 2024-01-04", None),
        ("start", "0 2 1 0", "`entry`"),
        ("start", "100 250 380 475", None),
        ("cost", "100 250 80 75", None),
    ],
)
def test_a_column_that_was_not_named_draws_a_warning_if_it_may_matter(fit, title, cells, option):
    text = f"hours,{title}|" + "|".join(
        f"{time},{cell}" for time, cell in zip((3, 5, 8, 13), cells.split(), strict=True)
    )
    warnings = [notice.text for notice in fit(text, "hours").notices if notice.code.startswith("unnamed")]
    assert [repr(title) in text and option in text for text in warnings] == [True] * bool(option)


def test_a_status_word_or_a_time_of_day_that_was_not_named(fit):
    text = "hours,status|3,done|5,open|8,waiting|9,done"
    assert "'waiting' under 'status' count as finished" in fit(text, "hours", censored={"status": "open"}).warnings[0]
    assert exponential_mean(fit(text, "hours", censored={"status": ["open", "waiting"]})) == 12.5
    text = "from,to,from time|2024-01-01,2024-01-02,08:00|2024-01-05,2024-01-08,09:30"
    assert "`start_time`" in fit(text, start="from", end="to").warnings[0]
