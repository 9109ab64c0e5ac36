"""The whole model as one MILP: the published method, and the reference for the hourly one."""

from typing import NamedTuple

import numpy as np

from models.expansion.problem import Problem, Solution
from models.expansion.program import Program, Term, Variables, gap_between
from models.parameters import Floats


class Operation(NamedTuple):
    generation: Variables
    charge: Variables
    discharge: Variables
    unserved: Variables


def invest(program: Program, problem: Problem) -> tuple[Variables, Variables]:
    """Units that are added, and capacity, each by phase and technology. Equations 1 to 4 and 9."""
    units = program.variables(problem.capital_usd * problem.unit_size)
    capacity = program.variables(problem.fixed_usd)
    for phase in problem.phases:
        terms: list[Term] = [(capacity[phase], 1), (units[phase], -problem.unit_size)]
        if phase:
            program.constrain("later_capacity", [*terms, (capacity[phase - 1], -1)], 0, 0)
        else:
            program.constrain("first_capacity", terms, 0, 0)
        if (margin := problem.settings.reserve_margin) is not None:
            needed_kw = (1 + margin) * problem.profiles.load_kw[phase].max()
            program.constrain_sum("reserve_margin", capacity[phase], problem.firm_share, needed_kw)
    program.constrain("capacity_limit", [(capacity, 1)], most=problem.max_capacity)
    return units, capacity


def operate(program: Program, problem: Problem, phase: int, capacity: Variables) -> Operation:
    """Equations 5 to 7 and 10 to 16. The battery's power is its discharge less its charge."""
    load, weights = problem.profiles.load_kw[phase], problem.profiles.weights
    prices, available = problem.running_usd_per_kwh[phase], problem.availability(phase)
    share, storage = problem.settings.max_unserved_share, problem.storage
    generation = program.variables(np.outer(prices[:-1], weights))
    charge, stored = program.variables(np.zeros((2, len(load))))
    discharge = program.variables(prices[-1] * weights)
    unserved = program.variables(problem.unserved_usd_per_kwh(phase) * weights, load * (share > 0))

    supply: list[Term] = [(one, 1) for one in (*generation, discharge, unserved)]
    program.constrain("load_balance", [*supply, (charge, -1)], load, load)
    program.constrain("availability", [(generation, 1), (capacity[:-1, None], -available)], most=0)
    program.constrain_sum("reliability", unserved, weights, most=share * problem.yearly_kwh(phase))

    renewables = np.flatnonzero(problem.is_renewable)
    room: list[Term] = [(capacity[at], -available[at]) for at in renewables]
    if problem.settings.counts_charging_twice:
        room += [(discharge, -1), *((generation[at], 1) for at in renewables)]
    program.constrain("charging_limit", [(charge, 1), *room], most=0)
    is_carried = (np.arange(len(load)) > 0) | storage.is_cyclic
    flows = (charge, -storage.charge_efficiency), (discharge, 1 / storage.discharge_efficiency)
    before = np.roll(stored, 1), -1.0 * is_carried
    program.constrain("state_of_charge", [(stored, 1), before, *flows], 0, 0)
    program.constrain("storage_limit", [(stored, 1), (capacity[-1], -1)], most=0)
    power = capacity[-1], -storage.power_kw_per_kwh
    program.constrain("discharge_rate", [(discharge, 1), power], most=0)
    program.constrain("charge_rate", [(charge, 1), power], most=0)
    return Operation(generation, charge, discharge, unserved)


def solve_whole(problem: Problem, held: Floats | None = None) -> Solution:
    """With a build that is `held`, only its operation is chosen."""
    program = Program()
    units, capacity = invest(program, problem)
    if held is not None:
        program.constrain("held_build", [(units, problem.unit_size)], held, held)
    elif not problem.is_continuous:
        program.make_whole(units)  # equation 8
    phases = [operate(program, problem, phase, capacity[phase]) for phase in problem.phases]
    status, values, _, bound = program.solve(problem.settings.time_limit_s, problem.settings.gap)
    if values is None:
        return Solution(status)
    built = built_of(problem, values[units]) if held is None else held
    running, power = [], []
    for phase, one in enumerate(phases):
        usd = (
            problem.running_usd_per_kwh[phase] @ values[np.vstack([one.generation, one.discharge])]
        )
        usd += problem.unserved_usd_per_kwh(phase) * values[one.unserved]
        running.append(max(usd @ problem.profiles.weights, 0))
        power.append([*values[one.generation], values[one.discharge] - values[one.charge]])
    cost = float(np.sum(problem.owning_usd(built)) + sum(running))
    gap = gap_between(cost, bound)
    return Solution(status, gap, cost, built, np.array(running), np.array(power))


def built_of(problem: Problem, units: Floats) -> Floats:
    return np.asarray(
        (units if problem.is_continuous else units.round()).clip(0) * problem.unit_size
    )
