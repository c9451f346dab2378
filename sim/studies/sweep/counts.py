"""The parameters of a rule model that stand for counts, although the model would take any number for them."""

from collections.abc import Iterator

from sim.model import Model, Rules
from sim.model.expressions.grammar import COMPARISONS, Call, Chain, Node, names_of, nodes, parse
from sim.model.reading.part import plain


def whole_parameters(model: Model) -> set[str]:
    """Those that are compared with a variable or assigned to one, directly or through other parameters.

    N is one in `k == N`, `k < 2*N - 1` and `min(k, N)`. The limit in `k*lam < limit` is not.
    """
    if not isinstance(model, Rules):
        return set()

    def tree(text: str) -> Node:
        return parse(text, "not" in model.parameters)

    outcomes = [outcome for event in model.events.values() for outcome in event.outcomes or ()]
    assigned = [text for event in model.events.values() for text in event.set.values()]
    assigned += [text for outcome in outcomes for text in outcome.set.values()]
    texts = [*assigned, *(outcome.chance for outcome in outcomes), *plain(model.conditions or {}).values()]
    texts += [text for event in model.events.values() for text in (event.when, event.rate, event.cost)]
    texts += [getattr(measure, "mean", None) for measure in model.measures.values()]
    definitions = {
        name: tree(text) for name, text in plain(model).get("parameters", {}).items() if isinstance(text, str)
    }

    def names(node: Node, *, every: bool) -> set[str]:
        found = set(names_of(node) if every else _terms(node))
        return found.union(*(names(definitions[name], every=every) for name in found & definitions.keys()))

    whole = {name for text in assigned for name in names(tree(text), every=False)}
    for node in (node for text in texts if isinstance(text, str) for node in nodes(tree(text))):
        if isinstance(node, Call) and node.name in (*COMPARISONS, "min", "max"):
            # An equality with a count hardly ever holds for a fraction, whatever the arithmetic around it.
            compared = {name for side in node.operands for name in names(side, every=node.name in ("==", "!="))}
            if not compared.isdisjoint(model.variables):
                whole |= compared
    return whole & model.parameters.keys()


def _terms(node: Node) -> Iterator[str]:
    """The names of which an expression is a sum of whole multiples."""
    operands: tuple[Node, ...] = ()
    if isinstance(node, str):
        yield node
    elif isinstance(node, Call) and node.name in ("-", "min", "max", "if"):
        operands = node.operands[node.name == "if" :]
    elif isinstance(node, Chain) and "/" not in node.signs:
        factors = [x for x in node.operands if not (isinstance(x, float) and x.is_integer())]
        operands = node.operands if "*" not in node.signs or len(factors) == 1 else ()
    for operand in operands:
        yield from _terms(operand)
