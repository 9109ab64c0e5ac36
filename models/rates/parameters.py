"""The rate model's parameters. Figures that belong to one place have no default."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from models.parameters import (
    Fraction,
    Interest,
    NonNegative,
    Parameters,
    Positive,
    Year,
    YearlyChange,
)


class Diesel(Parameters):
    """The backstop. `base_year_mwh` serves only to derive the hydro cap."""

    usd_per_mwh: NonNegative
    escalation: YearlyChange = 0.03
    floor_mwh: NonNegative = 0.0
    base_year_mwh: NonNegative | None = None
    co2_t_per_mwh: NonNegative = 0.7
    kwh_per_gallon: Positive = 12.0


class Growth(Parameters):
    """Load grows by `fast` a year up to and including `fast_until`, then by `steady`."""

    steady: YearlyChange
    fast: YearlyChange | None = None
    fast_until: Year | None = None

    @model_validator(mode="after")
    def _fast_phase_is_whole(self) -> Self:
        if (self.fast is None) != (self.fast_until is None):
            raise ValueError("give both fast and fast_until, or neither")
        return self


class Expansion(Parameters):
    """More cheap supply from `year` on, of whose cost the utility borrows `share`."""

    year: Year
    new_mwh: NonNegative
    capex_usd: NonNegative
    share: Fraction = 1.0
    interest: Interest = 0.05
    term_years: PositiveInt = 25


class Anchor(Parameters):
    """A large customer that arrives with the expansion. The defaults suit a data center."""

    mw: NonNegative
    tariff_usd_per_kwh: NonNegative
    capacity_factor: Fraction = 0.90
    jobs_per_mw: NonNegative = 1.5
    salary_usd: NonNegative = 75_000.0
    construction_jobs_per_mw: NonNegative = 6.0
    construction_salary_usd: NonNegative = 65_000.0


class Households(Parameters):
    """Turns rates into bills. No rate depends on it."""

    count: NonNegativeInt
    kwh_per_year: NonNegative
    spending_multiplier: NonNegative = 1.7


class Scenario(Parameters):
    """One of the three standard scenarios, with `changes` to any of its parameters."""

    based_on: Literal["status_quo", "expansion", "expansion_anchor"] = "status_quo"
    changes: dict[str, Any]

    @model_validator(mode="after")
    def _keeps_the_years(self) -> Self:
        if self.changes.keys() & {"base_year", "end_year", "scenarios"}:
            raise ValueError("a scenario has the study's years, so that the two can be compared")
        return self


class MonteCarlo(Parameters):
    """No `draws` is no Monte Carlo."""

    draws: Annotated[int, Field(ge=0, le=200_000)] = 10_000
    seed: NonNegativeInt = 0


class Options(Parameters):
    """What a utility pays and considers, which no filing can tell."""

    fixed_cost_usd: NonNegative
    diesel: Diesel
    expansion: Expansion | None = None
    anchor: Anchor | None = None
    rate_floor_usd_per_kwh: NonNegative = 0.05
    scenarios: dict[str, Scenario] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.anchor and not self.expansion:
            raise ValueError("an anchor arrives with an expansion: add one, or remove the anchor")
        if taken := self.scenarios.keys() & get_args(Scenario.model_fields["based_on"].annotation):
            raise ValueError(f"{min(taken)} is a standard scenario: give yours another name")
        return self


class Plan(Options):
    """Those options over some years, with the load's growth."""

    base_year: Year
    end_year: Year
    growth: Growth
    households: Households | None = None

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end_year < self.base_year:
            raise ValueError(f"end_year {self.end_year} is before base_year {self.base_year}")
        return self


class Baseline(Parameters):
    """The utility in its base year: given, or calibrated from its filing."""

    base_load_mwh: Positive
    hydro_cap_mwh: NonNegative
    wholesale_usd_per_mwh: NonNegative
