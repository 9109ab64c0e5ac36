import numpy as np
import pandas as pd
import pytest

from transforms.errors import TransformError
from transforms.steps import DAY, HOUR, on_days, prices_on, regroup, typical_year_on, whole_days

DAYS = pd.date_range("2024-01-01", periods=5)


def test_a_gap_is_named_by_its_dates():
    with pytest.raises(
        TransformError, match=r"wind has no value for 2024-01-02 to 2024-01-03 \(3 of 5"
    ):
        on_days(pd.Series([1, np.nan, 4], DAYS[[0, 1, 3]]), DAY, DAYS, "wind")


def test_part_days_at_either_end_are_left_out():
    assert whole_days(pd.date_range("2024-01-01 05:00", periods=70, freq="h"), HOUR) == (
        DAYS[1],
        DAYS[2],
    )


def test_regrouping_keeps_energy():
    assert regroup(np.array([1.0, 2, 3, 4]), 2).tolist() == [3, 7]
    assert regroup(np.array([2.0, 4]), 4).tolist() == [1, 1, 2, 2]


def test_a_price_holds_until_the_next_and_is_averaged_within_a_step():
    rows = pd.Series([1.0, 3.0], pd.DatetimeIndex(["2020-01-01", "2024-01-02 12:00"]))
    assert prices_on(rows, DAYS, DAY, "diesel").tolist() == [1, 2, 3, 3, 3]
    with pytest.raises(
        TransformError, match="diesel begins on 2024-01-02, and the study on 2024-01-01"
    ):
        prices_on(rows[1:], DAYS, DAY, "diesel")


def test_a_typical_year_fills_a_leap_year():
    hours = pd.date_range("1999-01-01", periods=8760, freq="h")
    laid = typical_year_on(pd.DataFrame({"hour": range(8760)}, hours), range(2024, 2025), HOUR)[
        "hour"
    ]
    assert laid["2024-02-29"].tolist() == laid["2024-02-28"].tolist()
    assert (len(laid), laid.iloc[-1]) == (8784, 8759)


@pytest.mark.parametrize("offset_hours", [-9, 1, 5.5])
@pytest.mark.parametrize(("february", "march"), [(2008, 2009), (2007, 2008), (2008, 2012)])
def test_a_typical_year_in_utc_keeps_every_hour_beside_a_leap_day(offset_hours, february, march):
    hours = pd.date_range("1999-01-01", periods=8760, freq="h")
    utc = [at.replace(year={2: february, 3: march}.get(at.month, 1999)) for at in hours]
    weather = pd.DataFrame({"hour": range(8760)}, pd.DatetimeIndex(utc) + offset_hours * HOUR)
    laid = typical_year_on(weather, range(2001, 2002), HOUR)["hour"]
    assert laid.tolist() == np.roll(np.arange(8760), int(offset_hours // 1)).tolist()
