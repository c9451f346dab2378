"""The options that studies share: declared, explained and checked here, and handed on as one `Options`.

A study declares only its own keywords:

    @shared_options()
    def study(model: Model, *, own: int = 1, **keywords: Unpack[Keywords]) -> Study:
        how = Options.of(model, **keywords)
"""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any, ParamSpec, TypedDict, TypeVar, Unpack, get_args

from sim.estimate.running.notebook import progress_or_bar
from sim.estimate.running.stopping import Progress
from sim.estimate.settings import Settings, settings
from sim.measures import is_pooled
from sim.model import Model, ModelError
from sim.results import requests

METHODS = ("auto", "exact", "simulation")
USUAL = (
    "method start horizon by seed precision replications confidence max_events max_states workers scheduler progress"
)
DEFAULTS = {"method": "auto", "confidence": 0.95}  # of the others, None

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


class Keywords(TypedDict, total=False):
    """The shared options as a caller gives them, each with its line of `help`."""

    method: Annotated[str, '"auto" solves exactly what it can and simulates the rest; or "exact", or "simulation".']
    start: Annotated[str | None, "the state in which a diagram or an inspection chain begins."]
    horizon: Annotated[float | str | None, 'the length of a mission, such as 8760 or "1 year".']
    by: Annotated[float | str | None, "the length of the periods that a measure such as period_down_time_p90 is of."]
    seed: Annotated[int | None, "makes the answer repeatable. Without one, a seed is drawn and reported."]
    precision: Annotated[float | None, "the relative half-width that each simulation aims at; 0.01 by default."]
    replications: Annotated[int | None, "run this many in each experiment; with `precision` too, at most this many."]
    confidence: Annotated[float, "the confidence level of the intervals."]
    max_events: Annotated[int | None, "the work limit of each experiment."]
    max_states: Annotated[int | None, "the most states that the exact solver may build."]
    workers: Annotated[int | None, "threads for the kernel; by default one for each core."]
    scheduler: Annotated[Any, "a Dask client, or a scheduler's address, to spread the batches over."]
    progress: Annotated[Progress | None, "called with the name of the stage and the share of the work done."]


@dataclass(frozen=True)
class Options:
    """How a study answers each of its models."""

    method: str
    seed: int
    precision: float | None
    replications: int | None
    confidence: float
    max_events: int | None
    max_states: int | None
    horizon: float | None
    workers: int | None
    scheduler: Any = None
    named: bool = True  # whether the user named the measures
    by: float | None = None

    @classmethod
    def of(cls, model: Model, **keywords: Unpack[Keywords]) -> "Options":
        """Check the options before any work, and draw a seed if none is given."""
        given: dict[str, Any] = {**dict.fromkeys(Keywords.__annotations__), **DEFAULTS, **keywords}
        horizon = requests.time_of(model, "horizon", given["horizon"])
        horizon = None if horizon is None else requests.positive("horizon", horizon)
        if given["method"] not in METHODS:
            raise ModelError(f"method: there is no method {given['method']!r}; choose from {', '.join(METHODS)}")
        run = _kernel_settings(given)
        return cls(
            method=given["method"],
            seed=run.seed,
            precision=run.precision,
            replications=run.replications,
            confidence=run.confidence,
            max_events=run.max_events if run.limit_given else None,
            max_states=None if given["max_states"] is None else requests.whole("max_states", given["max_states"]),
            horizon=horizon,
            by=requests.period_of(model, given["by"], horizon),
            workers=given["workers"],
            scheduler=given["scheduler"],
        )

    def by_for(self, measures: Iterable[str]) -> float | None:
        """`by`, if one of these measures needs it: a study has no use for the table by period."""
        return self.by if any(map(is_pooled, measures)) else None

    @property
    def settings(self) -> Settings:
        """Those of a run in the kernel, with its defaults filled in."""
        return _kernel_settings(vars(self))


def _kernel_settings(given: dict[str, Any]) -> Settings:
    names = ("seed", "confidence", "precision", "replications", "max_events", "workers")
    return settings(engine="fast", **{name: given[name] for name in names})


def progress_of(keywords: Keywords) -> Progress:
    """The caller's callback, or one that does nothing."""
    return keywords.get("progress") or (lambda stage, fraction: None)


def shared_options(
    names: str = USUAL, **own_defaults: object
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Put these options in place of a function's `**keywords`, which then holds all of them and no other.

    Each is added to the signature, and to the docstring unless that explains it already. One of the function's own
    keywords may be named among them, to give it that place in the signature.
    """

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        signature, text = inspect.signature(function), inspect.getdoc(function) or ""
        parameters = {name: one for name, one in signature.parameters.items() if one.kind is not one.VAR_KEYWORD}
        defaults: dict[str, Any] = {}
        lines = []
        for name in names.split():
            if name in parameters:
                parameters[name] = parameters.pop(name)
                continue
            kind, meaning = get_args(Keywords.__annotations__[name])
            defaults[name] = default = (DEFAULTS | own_defaults).get(name)
            parameters[name] = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
            if f"\n{name}: " not in text:
                lines.append(f"{name}: {meaning}")

        @wraps(function)
        def with_options(*arguments: Any, **keywords: Any) -> Returned:
            if unknown := [name for name in keywords if name not in parameters]:
                raise TypeError(f"{function.__name__}() got an unexpected keyword argument {unknown[0]!r}")
            with progress_or_bar(keywords.get("progress")) as report:
                if "progress" in defaults:
                    keywords["progress"] = report
                return function(*arguments, **defaults | keywords)

        with_options.__signature__ = signature.replace(parameters=[*parameters.values()])  # type: ignore[attr-defined]
        with_options.__doc__ = "\n".join([text, "", *lines])
        return with_options

    return decorate
