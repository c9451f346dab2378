"""The features that a model uses, and the scope in which each method names those that it handles.

A feature is a key that is set to something other than its default, such as `Component.standby`. Features are read off
the fields of the model's classes, so a new key is a new feature, and lies outside every scope until it is named there.
"""

from collections.abc import Iterator
from functools import cache

from sim.model.distributions import Distribution
from sim.model.errors import KeyPath, ModelError, dotted
from sim.model.reading.part import Part

# These keys are labels, or stand for others before any method sees the model, so no method has to name them.
LABELS = frozenset({"format", "name", "time_unit", "parameters", "blocks", "description", "area", "uncertain"})
LABELS |= {"currency", "demand_unit", "discount_rate", "capital"}  # the last two act on what a method has found

# Methods know a distribution by what all distributions offer, and some of them read these keys too. So these are no
# features, and nor are those of a family that is not listed. A further key of one that is listed is a feature.
_READ_KEYS = {
    "Distribution": "",
    "Deterministic": "value",
    "Empirical": "values",
    "Erlang": "k mean rate",
    "Exponential": "rate mean",
    "Gamma": "shape scale mean cv",
    "GumbelHougaard": "theta parts finish",
    "Lognormal": "mu sigma mean cv",
    "Lomax": "shape scale",
    "Mixture": "weights parts",
    "Normal": "mean sd cv",
    "PhaseType": "start generator",
    "ScipyDistribution": "family arguments",
    "Sum": "parts",
    "Triangular": "low mode high",
    "Uniform": "low high",
    "Weibull": "shape scale mean cv",
}


def features(part: Part) -> dict[str, KeyPath]:
    """Each feature of a model, or of a part of one, with the first place that uses it."""
    if "_features" not in part.__dict__:
        found: dict[str, KeyPath] = {}
        for feature, path in _uses(part, ()):
            found.setdefault(feature, path)
        part.__dict__["_features"] = found
    return part.__dict__["_features"]


def _uses(value: object, path: KeyPath) -> Iterator[tuple[str, KeyPath]]:
    if isinstance(value, Part):
        for field, key, feature, default in _fields(type(value)):
            if (inner := value.__dict__[field]) != default:
                yield feature, (*path, key)
                if isinstance(inner, Part | dict | tuple):
                    yield from _uses(inner, (*path, key))
        if not isinstance(value, Distribution):
            yield from ((feature, (*path, *place)) for feature, place in value._words().items())
        elif "parts" in value.__dict__:
            yield from _uses(value.__dict__["parts"], (*path, "parts"))
    elif isinstance(value, dict | tuple):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            if not isinstance(inner, Part):
                break  # a collection holds one kind of thing
            yield from _uses(inner, (*path, step))


@cache
def _fields(kind: type[Part]) -> list[tuple[str, str, str, object]]:
    """The name, key, feature and default of each field. A user's subclass has the features of the class it extends."""
    owner, passed = next(base.__name__ for base in kind.__mro__ if base.__module__.startswith("sim.model")), LABELS
    if issubclass(kind, Distribution):
        kind = next(
            base for base in kind.__mro__ if base.__module__.startswith("sim.model") and base.__name__ in _READ_KEYS
        )
        passed = frozenset({"shift", *_READ_KEYS[kind.__name__].split()})
    return [
        (name, field.alias or name, f"{owner}.{field.alias or name}", field.get_default(call_default_factory=True))
        for name, field in kind.model_fields.items()
        if name not in passed
    ]


class Scope:
    """The features that one method handles: those of its `bases`, and for each class named, the keys listed."""

    def __init__(self, *bases: "Scope", **keys: str) -> None:
        own = {f"{kind}.{key}" for kind, listed in keys.items() for key in listed.split()}
        self.features: frozenset[str] = frozenset(own).union(*(base.features for base in bases))

    def covers(self, part: Part) -> bool:
        """Whether the method may be used. A shortcut or a proof steps aside where it may not."""
        return features(part).keys() <= self.features

    def unhandled(self, part: Part) -> list[str]:
        """A place of each key that the method does not handle, such as `components.pump.standby`."""
        paths = [path for feature, path in features(part).items() if feature not in self.features]
        return [dotted(path) for path in paths if not any(path[:-1][: len(outer)] == outer for outer in paths)]

    def require(self, part: Part, method: str) -> None:
        """Refuse a model that is outside the scope, naming the keys."""
        if keys := self.unhandled(part):
            raise ModelError(f"{method} does not handle {', '.join(keys)}; use another method, or remove that")


# Models whose units run until they fail and are then made as good as new. Most scopes begin with these features, so
# a key that was added here would be accepted by methods that know nothing of it: name it in each scope instead.
RUN_TO_FAILURE = Scope(
    System="components shocks structure crews policy fails_in duty economics",
    Component="count need failure repair wait crew priority repair_cost standby switch_success overhaul renews "
    "degrades fails_in",
    Overhaul="repair wait repair_cost",
    Shock="arrival strikes_in repair wait crew priority repair_cost renews hits",
    Crew="size policy cost",
    Duty="work idle works_in after_repair",
    Diagram="states start clocks transitions economics",
    Transition="from to rate clock restart cost",
    InspectionChain="states start inspection economics",
    Inspection="interval matrix",
    Economics="revenue degraded_revenue idle_revenue service_cost down_cost crew_cost repair_cost",
)

# A demand that varies, and tanks. A method that has learnt all of these keys names this scope beside its own.
SUPPLY = Scope(System="tanks", Demand="step values scale", Tank="fed_by volume level inflow outflow")
