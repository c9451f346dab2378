"""Logs whose times mean something else than their cells alone would say."""

import pytest

import sim
from sim.files import read_durations


def read(folder, text, column, **options):
    (folder / "log.csv").write_text(text.replace(" / ", "\n"))
    return read_durations(folder / "log.csv", column, **options)


@pytest.mark.parametrize(
    ("wrong", "words", "mended", "hours"),
    [
        ("t (dd:hh:mm) / 01:02:30", "begin with days", "t (dd:hh:mm) / 1 d 2 h 30 min", [26.5]),
        ("t (d:h) / 1:12", "begin with days", "t (d:h) / 1 d 12 h", [36]),
        ("t,UoM / 30,min / 1,d", "gives units other", "t,UoM / 30 min,min / 1 d,d", [0.5, 24]),
        ("t,wo / 4,A / 2,A / 6,A Total / 9,B", "line 4: .* summary", "t,wo / 4,A / 2,A / 9,B", [4, 2, 9]),
    ],
)
def test_it_is_refused_with_a_remedy_that_works(tmp_path, wrong, words, mended, hours):
    column = wrong.split(" / ")[0].split(",")[0]
    with pytest.raises(sim.ModelError, match=words):
        read(tmp_path, wrong, column, time_unit="h")
    assert read(tmp_path, mended, column, time_unit="h") == pytest.approx(hours)


def test_a_column_of_one_unit_must_agree_with_the_option(tmp_path):
    with pytest.raises(sim.ModelError, match="give that unit as `unit`"):
        read(tmp_path, "t,Unit / 30,min / 90,min", "t", time_unit="h")
    assert read(tmp_path, "t,Unit / 30,min / 90,min", "t", unit="min", time_unit="h") == pytest.approx([0.5, 1.5])
    assert read(tmp_path, "t,Unit / 30,P-1 / 90,P-2", "t", time_unit="h") == [30, 90]
