"""A synthetic river ensemble, written as RiverWare would write it. It forecasts nothing."""

import numpy as np
import pandas as pd

from models.exposure.parameters import FACILITIES

SEED = 1922
TRACES = 30
YEARS = range(2027, 2061)

# Each year's generation is the allocation x a drying trend x a wetness that persists.
_FIRST_YEAR_SHARE = 0.95
_DRYING_PER_YEAR = 0.004
_PERSISTENCE = 0.85
_YEARLY_SHOCK = 0.10
_MONTHLY_NOISE = 0.05
# Powell makes most of CRSP's energy. Other plants share their facility's evenly.
_WEIGHTS = {"Powell": 15.0}


def synthetic_rdf() -> str:
    random = np.random.default_rng(SEED)
    months = pd.date_range(f"{YEARS[0]}-01-31", periods=12 * len(YEARS), freq="ME")
    stamps = [f"{month.year}-{month.month}-{month.day} 24:00" for month in months]
    lines = ["name:SYNTHETIC", "description:Seeded random numbers, and no output of CRSS"]
    lines += [f"number_of_runs:{TRACES}", "END_PACKAGE_PREAMBLE"]
    for trace in range(1, TRACES + 1):
        lines += [f"trace:{trace}", f"start:{stamps[0]}", f"end:{stamps[-1]}"]
        lines += ["time_step_unit:month", "unit_quantity:1", f"time_steps:{len(stamps)}"]
        lines += ["END_RUN_PREAMBLE", *stamps]
        yearly_share = _yearly_share(random)
        for facility in FACILITIES.values():
            gwh = np.outer(yearly_share, facility.monthly_pct).ravel() * facility.yearly_mwh / 1e5
            weights = np.array([_WEIGHTS.get(plant, 1.0) for plant in facility.plants])
            for plant, share in zip(facility.plants, weights / weights.sum(), strict=True):
                values = gwh * share * random.lognormal(0, _MONTHLY_NOISE, len(gwh))
                lines += [f"object_name: {plant}", "slot_name: Energy", "END_SLOT_PREAMBLE"]
                lines += ["units: GWH", "scale: 1", *(f"{value:.2f}" for value in values)]
                lines += ["END_COLUMN", "END_SLOT"]
        lines.append("END_RUN")
    return "\n".join(lines) + "\n"


def _yearly_share(random: np.random.Generator) -> list[float]:
    wetness, shares = 0.0, []
    for elapsed, shock in enumerate(random.normal(0, _YEARLY_SHOCK, len(YEARS))):
        wetness = _PERSISTENCE * wetness + shock
        shares.append((_FIRST_YEAR_SHARE - _DRYING_PER_YEAR * elapsed) * float(np.exp(wetness)))
    return shares
