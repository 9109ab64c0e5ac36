"""Growth of sales fitted from past filings, and a test of that fit against later ones."""

import warnings
from itertools import combinations

import numpy as np
import pandas as pd

WINDOW_YEARS = 10
FEWEST_FILINGS = 3
HORIZONS = (1, 3, 5, 10)


def fitted_growth(sales_mwh: pd.DataFrame, year: int, window: int = WINDOW_YEARS) -> pd.Series:
    """Each utility's yearly growth up to `year`; NaN with too few filings in the window.

    `sales_mwh` has a row for each utility and a column for each year. The fit is Theil and Sen's
    median slope of log sales, which one odd filing does not move.
    """
    logs = np.log(sales_mwh.loc[:, [one for one in sales_mwh if year - window <= one <= year]])
    slopes = [(logs[b] - logs[a]) / (b - a) for a, b in combinations(logs, 2)]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a row of NaN alone
        median = np.nanmedian(slopes, axis=0) if slopes else np.nan
    return pd.Series(np.expm1(median), sales_mwh.index).where(logs.count(axis=1) >= FEWEST_FILINGS)


def backtest(sales_mwh: pd.DataFrame, window: int = WINDOW_YEARS) -> pd.DataFrame:
    """Errors of forecasts made in each past year from what was known then, by horizon.

    The fit and the no-growth baseline are scored on the same forecasts.
    """
    errors = []
    for origin in sales_mwh:
        growth, known = fitted_growth(sales_mwh, origin, window), sales_mwh[origin]
        for horizon in (one for one in HORIZONS if origin + one in sales_mwh):
            actual = sales_mwh[origin + horizon]
            fitted, flat = (100 * (known * (1 + g) ** horizon / actual - 1) for g in (growth, 0))
            errors.append(
                pd.DataFrame({"horizon": horizon, "fitted": fitted, "flat": flat}).dropna()
            )
    rows = []
    for horizon, one in pd.concat(errors).groupby("horizon") if errors else ():
        for method, own, other in (("fitted", "fitted", "flat"), ("no_growth", "flat", "fitted")):
            rows.append(
                {
                    "horizon_years": horizon,
                    "method": method,
                    "forecasts": len(one),
                    "utilities": one.index.nunique(),
                    "median_error_pct": one[own].abs().median(),
                    "p90_error_pct": one[own].abs().quantile(0.9),
                    "median_bias_pct": one[own].median(),
                    "closer_pct": 100 * (one[own].abs() < one[other].abs()).mean(),
                }
            )
    return pd.DataFrame(rows)
