"""The hourly method: a small MILP chooses the build, and cuts tell it how the hours go."""

from dataclasses import replace
from time import monotonic

import numpy as np

from models.expansion.cuts import Phase
from models.expansion.formulation import built_of, invest
from models.expansion.problem import Problem, Solution
from models.expansion.program import Program, gap_between
from models.parameters import Floats

# What rounding can leave unserved, as a share of the load.
_NEGLIGIBLE = 1e-9


def solve_by_cuts(problem: Problem) -> Solution:
    """Benders' decomposition. Continuous sizes come first, since their cuts are cheap to find."""
    master = _Master(problem)
    solution = master.converge(replace(problem, is_continuous=True))
    if problem.is_continuous:
        return solution
    if solution.status not in ("optimal", "stalled"):
        return Solution(solution.status)
    master.program.make_whole(master.units)
    return master.converge(problem)


def operate_by_cuts(problem: Problem, held: Floats) -> Solution:
    capacity = held.cumsum(axis=0)
    running = [Phase(problem, at).running_usd(one).at(one) for at, one in enumerate(capacity)]
    cost = float(np.sum(problem.owning_usd(held)) + sum(running))
    return Solution("optimal", 0, cost, held, np.array(running))


class _Master:
    def __init__(self, problem: Problem) -> None:
        self.deadline = monotonic() + problem.settings.time_limit_s
        self.program = Program()
        self.units, self.capacity = invest(self.program, problem)
        self.running = self.program.variables(np.ones(len(problem.phases)))
        self.phases = [Phase(problem, phase) for phase in problem.phases]

    def converge(self, problem: Problem) -> Solution:
        best, bound, tried, gap = Solution("", cost_usd=np.inf), 0.0, set(), problem.settings.gap
        while best.built is None or gap_between(best.cost_usd, bound) > gap:
            seconds = self.deadline - monotonic()
            result = self.program.solve(seconds, gap / 2) if seconds > 0 else None
            if result is None or result.values is None or result.status != "optimal":
                return _ended(best, result.status if result else "time_limit", bound)
            bound, built = max(bound, result.bound), built_of(problem, result.values[self.units])
            if built.tobytes() in tried and not gap_between(best.cost_usd, bound) <= gap:
                return _ended(best, "stalled", bound)
            tried.add(built.tobytes())
            running = np.array([self._learn(*one) for one in enumerate(built.cumsum(axis=0))])
            if (cost := float(np.sum(problem.owning_usd(built)) + running.sum())) < best.cost_usd:
                best = Solution("", cost_usd=cost, built=built, running_usd=running)
        return _ended(best, "optimal", bound)

    def _learn(self, at: int, capacity: Floats) -> float:
        """Adds the phase's cuts, and gives its running cost: infinite if it is not reliable."""
        phase, sizes = self.phases[at], self.capacity[at]
        unserved, cost = phase.unserved_kwh(capacity), phase.running_usd(capacity)
        if cost.at(capacity) > 0:
            variables, factors = [*sizes, self.running[at]], [*-cost.slopes, 1]
            self.program.constrain_sum("running_cost", variables, factors, cost.constant)
        if unserved.at(capacity) <= phase.allowed_kwh + _NEGLIGIBLE * phase.yearly_kwh:
            return cost.at(capacity)
        least = unserved.constant - phase.allowed_kwh
        self.program.constrain_sum("reliability", sizes, -unserved.slopes, least)
        return np.inf


def _ended(best: Solution, status: str, bound: float) -> Solution:
    if best.built is None:
        return Solution(status)
    return replace(best, status=status, gap=gap_between(best.cost_usd, bound))
