"""Annuities, and the yearly cost of owning equipment."""

from typing import Literal

from pydantic import PositiveInt

from models.parameters import Fraction, Interest, Parameters

MONTHS_PER_YEAR = 12


class Financing(Parameters):
    """How equipment is paid for. `interest` and `term_years` are a loan's."""

    kind: Literal["cash", "loan", "grant"] = "cash"
    interest: Interest = 0.06
    term_years: PositiveInt = 10
    write_off_years: PositiveInt = 15
    replacement_reserve: bool = False
    reserve_share: Fraction = 0.025


def annuity_payment(principal: float, interest: float, periods: int) -> float:
    """The level payment that repays `principal`, with `interest` as a fraction per period."""
    if interest == 0:
        return principal / periods
    return principal * interest / (1 - (1 + interest) ** -periods)


def yearly_cost_usd(capital_usd: float, om_usd: float, financing: Financing) -> float:
    """O&M, a year's part of the capital, and the replacement reserve if one is kept."""
    match financing.kind:
        case "loan":
            months = financing.term_years * MONTHS_PER_YEAR
            monthly = annuity_payment(capital_usd, financing.interest / MONTHS_PER_YEAR, months)
            capital_part = monthly * MONTHS_PER_YEAR
        case "cash":
            capital_part = capital_usd / financing.write_off_years
        case "grant":
            capital_part = 0.0
    reserve = capital_usd * financing.reserve_share if financing.replacement_reserve else 0.0
    return om_usd + capital_part + reserve
