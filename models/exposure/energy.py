"""A plant's energy estimated from its release and its reservoir's level, and how well that does."""

import numpy as np
import pandas as pd

from models.parameters import Floats, NonNegative, Parameters
from models.units import KWH_PER_MWH


class EnergyRate(Parameters):
    """kWh an acre-foot: `kwh_per_af` at the minimum power pool, and more for each foot above."""

    kwh_per_af: NonNegative
    kwh_per_af_ft: NonNegative = 0.0
    min_pool_ft: float | None = None


# Mead and Powell are fits to 400 CRMMS traces of October 2025. The other two reservoirs hardly
# move, and theirs are the median rates in the CRMMS ensemble of May 2025.
ENERGY_RATES = {
    "Mead": EnergyRate(kwh_per_af=287.1, kwh_per_af_ft=0.7843, min_pool_ft=950),
    "Powell": EnergyRate(kwh_per_af=319.0, kwh_per_af_ft=0.8859, min_pool_ft=3490),
    "Mohave": EnergyRate(kwh_per_af=125.4),
    "Havasu": EnergyRate(kwh_per_af=69.5),
}


def estimated_mwh(release_af: Floats, month_end_ft: Floats, rate: EnergyRate) -> Floats:
    """Months run along the last axis. A month's level is the mean of its two ends."""
    if rate.min_pool_ft is None:
        return release_af * rate.kwh_per_af / KWH_PER_MWH
    month_start_ft = np.concatenate([month_end_ft[..., :1], month_end_ft[..., :-1]], axis=-1)
    head_ft = (month_start_ft + month_end_ft) / 2 - rate.min_pool_ft
    kwh_per_af = np.where(head_ft < 0, 0, rate.kwh_per_af + rate.kwh_per_af_ft * head_ft)
    return np.asarray(release_af * kwh_per_af / KWH_PER_MWH)


def estimate_errors(estimated: pd.Series, modelled: pd.Series) -> dict[str, float]:
    """Against the river model's own energy. Relative errors are of months that have some."""
    both = pd.DataFrame({"ours": estimated, "theirs": modelled}).dropna()
    running = both[both["theirs"] > 0]
    errors = 100 * (running["ours"] / running["theirs"] - 1).abs()
    return {
        "months": len(both),
        "median_error_pct": errors.median(),
        "p90_error_pct": errors.quantile(0.9),
        "bias_pct": 100 * (both["ours"].sum() / (both["theirs"].sum() or np.nan) - 1),
        "wrong_zero_pct": 100 * ((both["ours"] == 0) != (both["theirs"] == 0)).mean(),
    }
