"""Plans for a study's scenarios and for changes to them, each solved once."""

from typing import NamedTuple

from models.expansion.decomposition import operate_by_cuts, solve_by_cuts
from models.expansion.formulation import solve_whole
from models.expansion.parameters import Expansion
from models.expansion.problem import Problem, Solution, problem_of
from models.expansion.profiles import Profiles
from models.expansion.technologies import Scenario
from models.parameters import Floats


class Plan(NamedTuple):
    problem: Problem
    solution: Solution


class Planner:
    """`prices` replace the study's own fuel_usd_per_gallon or carbon_usd_per_t."""

    def __init__(self, settings: Expansion, profiles: Profiles) -> None:
        self.settings, self._profiles = settings, profiles
        self._plans: dict[str, Plan] = {}

    def plan(self, scenario: Scenario, **prices: float) -> Plan:
        changed = {key: usd for key, usd in prices.items() if usd != getattr(self.settings, key)}
        key = f"{scenario.model_dump_json()} {changed if scenario.burns_fuel else {}}"
        if key not in self._plans:
            problem = self._problem(scenario, prices)
            solve = solve_whole if self.settings.is_published else solve_by_cuts
            self._plans[key] = Plan(problem, solve(problem))
        return self._plans[key]

    def held(self, scenario: Scenario, built: Floats, **prices: float) -> Plan:
        """The build stays, and is run as well as it can be."""
        problem = self._problem(scenario, prices)
        operate = solve_whole if self.settings.is_published else operate_by_cuts
        return Plan(problem, operate(problem, built))

    def _problem(self, scenario: Scenario, prices: dict[str, float]) -> Problem:
        return problem_of(self.settings.model_copy(update=prices), scenario, self._profiles)
