import contextlib
import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sim.model import Gate, ModelError
from sim.model.expressions.arithmetic import evaluate
from sim.model.schema.structure import parse_structure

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
        ("10 h", "needs a `time_unit`"),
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


NAMES = "abcde"
STRUCTURES = st.recursive(
    st.sampled_from(NAMES),
    lambda inner: st.lists(inner, min_size=2, max_size=4).flatmap(
        lambda inputs: st.integers(1, len(inputs)).map(lambda need: Gate(need, tuple(inputs)))
    ),
    max_leaves=12,
)
SUMS = st.recursive(
    st.integers(0, 9).map(lambda digit: (str(digit), digit)),
    lambda inner: st.tuples(inner, inner).flatmap(lambda pair: st.sampled_from(combinations(*pair[0], *pair[1]))),
    max_leaves=10,
)


def combinations(left, x, right, y):
    return [
        (f"{left} + {right}", x + y),
        (f"{left}-({right})", x - y),
        (f"({left})*({right})", x * y),
        (f"-max({left}, {right})", -max(x, y)),
        (f"({left} < {right})", int(x < y)),
        (f"({left} != {right} and not ({left}))", int(x != y and not x)),
        (f"({left} >= {right} or {right})", int(bool(x >= y or y))),
        (f"if({left}, {right}, 1 + {left})", y if x else 1 + x),
    ]


def written(item):
    if isinstance(item, str):
        return item
    inputs = [written(part) for part in item.inputs]
    if item.need in (1, len(inputs)):
        return "(" + (" or " if item.need == 1 else " and ").join(inputs) + ")"
    return f"atleast({item.need}, {', '.join(inputs)})"


@fuzz
@given(SUMS)
def test_sound_arithmetic_has_its_value(case):
    assert evaluate(case[0], {}) == case[1]


@settings(fuzz, max_examples=100)
@given(STRUCTURES)
def test_a_sound_structure_is_read_back_and_works_alike_from_either_side(item):
    gate = parse_structure(written(item), list(NAMES))
    assert gate == (item if isinstance(item, Gate) else Gate(1, (item,)))
    for flags in itertools.product([False, True], repeat=len(NAMES)):
        lost = set(itertools.compress(NAMES, flags))
        assert gate.works_without(lost) == gate.works(set(NAMES) - lost)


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


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x == 2 and x != 3", 1),
        ("1 or 0 and 0", 1),
        ("not x == 3", 1),
        ("not not x", 1),
        ("(x > 1) + (x >= 2) + (x < 2) + (x <= 2)", 3),
        ("0.1*30 == 3", 1),
        ("0.1*30 > 3", 0),
        ("if(x - 2, 1/(x - 2), 7)", 7),
        ("x == 2 or 1/(x - 2)", 1),
        ("x != 2 and log(x - 2)", 0),
    ],
)
def test_tests_are_numbers_and_work_out_only_what_they_need(text, value):
    assert evaluate(text, {"x": 2.0}) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 2", "write =="),
        ("x && 1", "write and"),
        ("0 < x < 3", "a < b and b < c"),
        ("if(x, 1)", "a test and two values"),
        ("if(x, 1", "in quotes"),
        ("if(1, 2, y)", "unknown parameter 'y'"),
        ("not " * 100 + "x", "nested"),
    ],
)
def test_bad_tests(text, message):
    with pytest.raises(ModelError, match=message):
        evaluate(text, {"x": 2.0})


@pytest.mark.parametrize(
    ("text", "value"), [("and", 2), ("or*and", 6), ("if + 1", 6), ("not - 1", 6), ("not or", None), ("2*not^2", 98)]
)
def test_parameters_may_bear_the_names_of_the_operators(text, value):
    parameters = {"and": 2.0, "or": 3.0, "if": 5.0, "not": 7.0}
    with pytest.raises(ModelError) if value is None else contextlib.nullcontext():
        assert evaluate(text, parameters) == value


@fuzz
@given(st.lists(st.sampled_from([*"01x()-/,<>=! ", "==", " and ", " or ", "not ", "if(", " d"])).map("".join))
def test_any_test_is_a_finite_number_or_a_model_error(text):
    with contextlib.suppress(ModelError):
        assert math.isfinite(evaluate(text, {"x": 2.0}))
