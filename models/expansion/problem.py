"""One scenario as the arrays that the solvers read, and what they make of it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.errors import ModelError
from models.expansion.parameters import Expansion
from models.expansion.profiles import Profiles
from models.expansion.technologies import BUILT_IN, Scenario, Technology
from models.finance import annuity_payment
from models.parameters import Floats

_USUAL_EFFICIENCY = 0.95


class Storage(NamedTuple):
    power_kw_per_kwh: float
    charge_efficiency: float
    discharge_efficiency: float
    is_cyclic: bool


@dataclass(frozen=True)
class Problem:
    """Technologies run along the last axis: the generators, and then the one storage.

    Costs are phases by technologies, discounted to the first phase.
    """

    settings: Expansion
    profiles: Profiles
    names: list[str]
    is_renewable: NDArray[np.bool_]
    is_continuous: bool
    storage: Storage
    unit_size: Floats
    max_capacity: Floats
    firm_share: Floats
    gallons_per_kwh: Floats
    discount: Floats
    capital_usd: Floats
    fixed_usd: Floats
    running_usd_per_kwh: Floats

    @property
    def phases(self) -> range:
        return range(len(self.discount))

    def availability(self, phase: int, profiles: Profiles | None = None) -> Floats:
        """Generators by hours."""
        profiles = profiles or self.profiles
        rows = np.ones((len(self.names) - 1, len(profiles.hours)))
        for at in np.flatnonzero(self.is_renewable):
            rows[at] = profiles.availability[self.names[at]][phase]
        return rows

    def unserved_usd_per_kwh(self, phase: int) -> float:
        """The dearest running cost, so that no plan sheds load to save fuel."""
        return float(self.running_usd_per_kwh[phase].max())

    def yearly_kwh(self, phase: int) -> float:
        return float(self.profiles.load_kw[phase] @ self.profiles.weights)

    def owning_usd(self, built: Floats) -> tuple[Floats, Floats]:
        """Equation 1's capital and fixed costs, from what is built in each phase."""
        return self.capital_usd * built, self.fixed_usd * built.cumsum(axis=0)


@dataclass(frozen=True)
class Solution:
    """`built` is new capacity by phase and technology, and None if no plan was found.

    `power_kw` is phases by technologies by hours, where the solver works out each hour.
    """

    status: str
    gap: float = np.nan
    cost_usd: float = np.nan
    built: Floats | None = None
    running_usd: Floats | None = None
    power_kw: Floats | None = None


def problem_of(settings: Expansion, scenario: Scenario, profiles: Profiles) -> Problem:
    """`profiles` are averaged for the published method. A renewable that they lack is left out."""
    if settings.is_published:
        profiles = profiles.mean_days()
    elif not profiles.is_hourly:
        raise ModelError(
            "The profiles are mean days, and the default method plans on every hour.\n"
            'Give hourly profiles, or set method = "published".'
        )
    phases = len(profiles.load_kw)
    chosen = _chosen(settings, scenario, profiles)
    discount = (1 + settings.discount_rate) ** -(
        settings.phase_years * np.arange(phases, dtype=float)
    )

    def by_phase(key: str) -> Floats:
        costs = [_cost(name, one, key, settings, discount) for name, one in chosen.items()]
        return np.column_stack(costs)

    every = list(chosen.values())
    gallons = np.array([(one.kind == "fuel") / one.kwh_per_gallon for one in every])
    fuel_usd = settings.fuel_usd_per_gallon + settings.carbon_usd_per_t * settings.co2_t_per_gallon
    usual, store = 1.0 if settings.is_published else _USUAL_EFFICIENCY, every[-1]
    efficiencies = store.charge_efficiency or usual, store.discharge_efficiency or usual
    firm = [one.kind != "renewable" if one.firm_share is None else one.firm_share for one in every]
    return Problem(
        settings=settings,
        profiles=profiles,
        names=list(chosen),
        is_renewable=np.array([one.kind == "renewable" for one in every[:-1]], dtype=bool),
        is_continuous=scenario.continuous,
        storage=Storage(float(store.power_kw_per_kwh), *efficiencies, settings.is_cyclic),
        unit_size=np.array([one.unit_size for one in every], dtype=float),
        max_capacity=np.array([one.max_capacity for one in every], dtype=float),
        firm_share=np.array([*firm[:-1], firm[-1] * store.power_kw_per_kwh], dtype=float),
        gallons_per_kwh=gallons,
        discount=discount,
        capital_usd=by_phase("capital_usd"),
        fixed_usd=by_phase("fixed_om_usd"),
        running_usd_per_kwh=by_phase("variable_om_usd_per_kwh")
        + np.outer(discount, gallons * fuel_usd),
    )


def _chosen(settings: Expansion, scenario: Scenario, profiles: Profiles) -> dict[str, Technology]:
    generators, stores = {}, {}
    for name, kind in settings.kinds.items():
        one = _merged(name, settings, len(profiles.load_kw))
        size = scenario.unit_size.get(name) or scenario.every_unit_size or one.unit_size or 1
        most = scenario.max_capacity.get(name, one.max_capacity)
        one = one.model_copy(update={"unit_size": size, "max_capacity": most})
        if most and kind == "storage":
            stores[name] = one
        elif most and (scenario.burns_fuel if kind == "fuel" else name in profiles.availability):
            generators[name] = one
    if len(stores) > 1:
        raise ModelError(
            f"A scenario can have one kind of storage, and not {' and '.join(stores)}.\n"
            "Set max_capacity to 0 for the others, in each scenario or in technologies."
        )
    return generators | (stores or {"": Technology(kind="storage", unit_size=1, max_capacity=0)})


def _merged(name: str, settings: Expansion, phases: int) -> Technology:
    """The built-in lists hold for the published phases. On others, their first figures do."""
    is_as_published = (settings.phase_years, settings.discount_rate) == (10, 0.08) and phases <= 3
    figures: dict[str, Any] = {
        key: value
        if not isinstance(value, list)
        else value[:phases]
        if is_as_published
        else value[0]
        for key, value in BUILT_IN.get(name, {}).items()
    }
    given = settings.technologies.get(name, Technology())
    own = given.model_dump(include=set(Technology.model_fields), exclude_none=True)
    return Technology(**figures | own)


def _cost(name: str, one: Technology, key: str, settings: Expansion, discount: Floats) -> Floats:
    cost = getattr(one, key) or 0
    if key == "capital_usd" and one.overnight_usd is not None:
        cost = annuity_payment(one.overnight_usd, settings.discount_rate, one.life_years)
    if not isinstance(cost, list):
        return np.asarray(cost * discount)
    if len(cost) != len(discount):
        raise ModelError(
            f"technologies.{name}.{key} has {len(cost)} figures for {len(discount)} phases.\n"
            "Give one for each phase, or the first phase's alone."
        )
    return np.array(cost, dtype=float)
