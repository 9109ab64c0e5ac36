"""The scenarios of a plan, each as a whole set of parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from models.errors import ModelError
from models.rates.parameters import Baseline, Plan, Scenario

STATUS_QUO = "status_quo"


@dataclass(frozen=True)
class Case:
    """Its plan has an expansion and an anchor only if they come about."""

    baseline: Baseline
    plan: Plan

    @property
    def figures(self) -> dict[str, float]:
        """Every number that is set, by its dotted key."""
        plan = self.plan.model_dump(exclude={"scenarios"})
        return dict(flattened(self.baseline.model_dump() | plan))


def cases_of(baseline: Baseline, plan: Plan) -> dict[str, Case]:
    """The status quo, what the plan's expansion and anchor make of it, and its named scenarios."""
    plain = plan.model_copy(update={"scenarios": {}})
    plans = {STATUS_QUO: plain.model_copy(update={"expansion": None, "anchor": None})}
    if plan.expansion:
        plans["expansion"] = plain.model_copy(update={"anchor": None})
    if plan.anchor:
        plans["expansion_anchor"] = plain
    standard = {name: Case(baseline, one) for name, one in plans.items()}
    return standard | {n: _changed(n, one, standard) for n, one in plan.scenarios.items()}


def flattened(nested: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in nested.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", value


def _changed(name: str, scenario: Scenario, standard: dict[str, Case]) -> Case:
    if scenario.based_on not in standard:
        raise ModelError(
            f"scenarios.{name} is based on {scenario.based_on}, which the study does not have.\n"
            "Add its expansion or anchor, or change based_on."
        )
    nested: dict[str, Any] = {}
    for key, value in (
        standard[scenario.based_on].figures | dict(flattened(scenario.changes))
    ).items():
        section, _, leaf = key.partition(".")
        if leaf and isinstance(nested.setdefault(section, {}), dict):
            nested[section][leaf] = value
        else:
            nested[key] = value
    try:
        baseline = Baseline(**{key: nested.pop(key) for key in Baseline.model_fields})
        return Case(baseline, Plan(**nested))
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, [*fault["loc"], fault.get("ctx", {}).get("key", "")])).strip(".")
        raise ModelError(
            f"scenarios.{name}, changes.{where}: {fault['msg']}\nCorrect it in the project file."
        ) from None
