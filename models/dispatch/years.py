"""How results vary from one weather year to the next."""

import pandas as pd

FEWEST_YEARS = 3

_BAD_WHEN_LOW = ["renewable_kwh", "self_sufficiency_pct"]
_BAD_WHEN_HIGH = ["grid_import_kwh", "fuel_l", "unmet_pct", "total_cost_usd"]
KEY_FIGURES = [*_BAD_WHEN_LOW, *_BAD_WHEN_HIGH]


def exceedance_levels(years: pd.DataFrame) -> pd.DataFrame:
    """P50 and P90: what half, and nine in ten, of the whole years do at least as well as.

    Each figure is taken by itself, so a row is no one year. Empty with too few years.
    """
    whole = years[~years["is_partial_year"]]
    rows = [
        pd.concat([whole[_BAD_WHEN_LOW].quantile(1 - share), whole[_BAD_WHEN_HIGH].quantile(share)])
        .where(whole[KEY_FIGURES].notna().all())
        .to_dict()
        | {"level": level, "years": len(whole)}
        for level, share in (("P50", 0.5), ("P90", 0.9))
    ]
    return pd.DataFrame(rows if len(whole) >= FEWEST_YEARS else [])
