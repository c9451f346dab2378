import contextlib
import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.model import Gate, ModelError
from sim.model.arithmetic import evaluate
from sim.model.structure import parse_structure

fuzz = settings(max_examples=300, derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 - 2 - 3", -4),
        ("8/2/2", 2),
        ("-2^2", -4),
        ("2**3**2", 512),
        ("2^-1", 0.5),
        ("3*lambda + λ", 6.5),
        ("(1+2)*.5e1", 15),
        ("max(1, sqrt(9), 2) − 1", 2),
        ("1_000", 1000),
    ],
)
def test_arithmetic(text, value):
    assert evaluate(text, {"lambda": 2.0, "λ": 0.5}) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,01", "decimal point"),
        ("1/0", "divides by zero"),
        ("9^9^9", "finite"),
        ("1/1e999", "finite"),
        ("NaN", "finite"),
        ("(-8)^0.5", "no real value"),
        ("10 h", "without a unit"),
        ("lamda", "did you mean 'lambda'"),
        ("open('x')", "unknown function"),
        ("lambda.real", "out of place"),
        ("(" * 100 + "1" + ")" * 100, "nested"),
        ("1+" * 600 + "1", "characters"),
    ],
)
def test_bad_arithmetic(text, message):
    with pytest.raises(ModelError, match=message):
        evaluate(text, {"lambda": 2.0})


@fuzz
@given(st.lists(st.sampled_from([*"0129.e+-*/^(),x ²٣", "min(", "log(", "exp("])).map("".join) | st.text())
def test_any_text_is_a_finite_number_or_a_model_error(text):
    with contextlib.suppress(ModelError):
        assert math.isfinite(evaluate(text, {"x": 2.0}))


@fuzz
@given(st.lists(st.sampled_from([*"ab(),'\"12 ", " and ", " or ", "atleast("])).map("".join) | st.text())
def test_any_text_is_a_coherent_structure_or_a_model_error(text):
    with contextlib.suppress(ModelError):
        gate = parse_structure(text, ["a", "b"])
        assert gate.works({"a", "b"}) and not gate.works(())


def test_and_binds_tighter_than_or():
    gate = parse_structure("a OR b and atleast(1+1, a, c, (d or a))", "abcd")
    for a, b, c, d in itertools.product([False, True], repeat=4):
        working = set(itertools.compress("abcd", (a, b, c, d)))
        assert gate.works(working) == (a or (b and a + c + (d or a) >= 2))


def test_names_as_people_write_them():
    names = ("pompe-é", "насос", "泵", "feed pump", "l'eau", "1", "or")
    assert parse_structure("pompe-e\u0301 and насос and 泵 and 'feed pump' and l'eau and 1 and \"or\"", names) == Gate(
        7, names
    )
    assert parse_structure("feed pump", names) == Gate(1, ("feed pump",))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pump and valv", "did you mean 'valve'"),
        ("pump and feed tank", "needs quotes"),
        ("pump valve", "expected 'and' or 'or'"),
        ("(pump or valve", "closing bracket"),
        ("pump and", "the end"),
        ("atleast(3, pump, valve)", "only 2"),
        ("atleast(pump, valve)", "how many"),
        ("(" * 500 + "pump" + ")" * 500, "nested"),
    ],
)
def test_bad_structures(text, message):
    with pytest.raises(ModelError, match=message):
        parse_structure(text, ["pump", "valve", "feed tank"])
