"""The compiled step loop: one merit order that reads a policy's six flags."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from models.dispatch.parameters import Battery, Generator, Policy
from models.errors import ModelError
from models.parameters import Floats

HOURS_PER_DAY = 24

# Rounding leaves shortfalls this small. They must not start a generator or spoil an off-grid day.
NEGLIGIBLE_KWH = 1e-9

FLOWS = (
    "battery_charge_kwh",
    "battery_discharge_kwh",
    "battery_loss_kwh",
    "battery_stored_kwh",
    "grid_import_kwh",
    "grid_export_kwh",
    "generator_kwh",
    "generator_dumped_kwh",
    "generator_hours",
    "fuel_l",
    "curtailed_kwh",
    "unmet_kwh",
)


class _Store(NamedTuple):
    """A battery in kWh, with its limits per step."""

    initial: float
    floor: float
    reserve: float
    ceiling: float
    max_charge: float
    max_discharge: float
    charge_efficiency: float
    discharge_efficiency: float
    leak_share: float


class _Engine(NamedTuple):
    rated_kw: float
    min_kw: float
    idle_l_per_hour: float
    l_per_kwh: float
    hours_per_day: float


def dispatch(
    renewable_kwh: Floats,
    demand_kwh: Floats,
    steps_per_day: int,
    policy: Policy,
    battery: Battery,
    generator: Generator,
) -> dict[str, Floats]:
    """Each of `FLOWS` in every step. The first step starts a day.

    Charge and discharge are measured at the bus, and stored energy at the step's end.
    """
    renewable, demand = (np.array(kwh, dtype=float) for kwh in (renewable_kwh, demand_kwh))
    if renewable.shape != demand.shape or not ((renewable >= 0).all() and (demand >= 0).all()):
        raise ModelError("Output and demand must be of one length, with no gap and no negative.")

    def per_step(kw: float | None) -> float:
        return math.inf if kw is None else kw * HOURS_PER_DAY / steps_per_day

    reserve = policy.reserve if battery.reserve is None else battery.reserve
    store = _Store(
        initial=battery.capacity_kwh * battery.soc_initial,
        floor=battery.capacity_kwh * battery.soc_min,
        reserve=battery.capacity_kwh * max(battery.soc_min, reserve),
        ceiling=battery.capacity_kwh * battery.soc_max,
        max_charge=per_step(battery.max_charge_kw),
        max_discharge=per_step(battery.max_discharge_kw),
        charge_efficiency=battery.charge_efficiency,
        discharge_efficiency=battery.discharge_efficiency,
        leak_share=battery.self_discharge_per_day / steps_per_day,
    )
    engine = _Engine(
        rated_kw=generator.capacity_kw,
        min_kw=generator.capacity_kw * generator.min_load,
        idle_l_per_hour=generator.capacity_kw * generator.no_load_l_per_kwh,
        l_per_kwh=generator.incremental_l_per_kwh,
        hours_per_day=generator.max_runtime_hours,
    )
    flows = np.empty((len(FLOWS), len(demand)))
    _run(renewable, demand, steps_per_day, policy, store, engine, flows)
    return dict(zip(FLOWS, flows, strict=True))


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _generate(
    short: float, hours_left: float, steps_per_day: int, engine: _Engine
) -> tuple[float, float]:
    """The generator's output in kWh, and its hours, against a shortfall."""
    if steps_per_day == 1:  # at rated load, for as long as is needed
        output = min(short, engine.rated_kw * hours_left)
        return output, output / engine.rated_kw
    hours = min(HOURS_PER_DAY / steps_per_day, hours_left)
    return min(max(short, engine.min_kw * hours), engine.rated_kw * hours), hours


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _run(
    renewable: Floats,
    demand: Floats,
    steps_per_day: int,
    policy: Policy,
    store: _Store,
    engine: _Engine,
    flows: Floats,
) -> None:
    stored = store.initial
    hours_left = 0.0
    for step in range(len(demand)):
        if step % steps_per_day == 0:
            hours_left = engine.hours_per_day

        sold = renewable[step] if policy.sell_renewables_to_grid and policy.grid_export else 0.0
        usable = renewable[step] - sold if policy.use_renewables else 0.0
        direct = min(usable, demand[step])
        surplus, short = usable - direct, demand[step] - direct

        charge = discharge = loss = 0.0
        if policy.use_battery:
            leak = min(stored * store.leak_share, max(stored - store.floor, 0.0))
            stored -= leak
            room = max(store.ceiling - stored, 0.0) / store.charge_efficiency
            charge = min(surplus, room, store.max_charge)
            spare = max(stored - store.reserve, 0.0) * store.discharge_efficiency
            discharge = min(short, spare, store.max_discharge)
            put, taken = charge * store.charge_efficiency, discharge / store.discharge_efficiency
            stored += put - taken
            loss = leak + (charge - put) + (taken - discharge)
            surplus -= charge
            short -= discharge
        if short < NEGLIGIBLE_KWH:
            short = 0.0

        generated = hours = dumped = 0.0
        if policy.use_generator and short > 0 and engine.rated_kw > 0:
            generated, hours = _generate(short, max(hours_left, 0.0), steps_per_day, engine)
            hours_left -= hours
            dumped = max(generated - short, 0.0)
            short = max(short - generated, 0.0)

        imported = short if policy.grid_import else 0.0
        exported = surplus if policy.grid_export else 0.0

        # In the order of FLOWS.
        flows[0, step] = charge
        flows[1, step] = discharge
        flows[2, step] = loss
        flows[3, step] = stored
        flows[4, step] = imported
        flows[5, step] = sold + exported
        flows[6, step] = generated
        flows[7, step] = dumped
        flows[8, step] = hours
        flows[9, step] = engine.idle_l_per_hour * hours + engine.l_per_kwh * generated
        flows[10, step] = (renewable[step] - sold - usable) + (surplus - exported)
        flows[11, step] = short - imported
