import numpy as np
import pandas as pd

from transforms.gaps import fill_gaps
from transforms.steps import HOUR

VARIABLES = ["ghi_w_m2", "wind_speed_m_s"]


def weather(start="2023-01-01", hours=72):
    starts = pd.date_range(start, periods=hours, freq="h")
    light = np.maximum(0, 600 - 100 * abs(starts.hour - 12)).astype(float)
    columns = {"ghi_w_m2": light, "wind_speed_m_s": np.arange(hours) / 10, "wind_height_m": 10.0}
    return pd.DataFrame({"start_utc": starts, "step_minutes": 60, **columns})


def test_a_short_gap_is_filled_and_marked_whether_its_rows_are_empty_or_absent():
    whole = weather()
    holed = whole.drop([32, 33, 34]).assign(wind_speed_m_s=whole["wind_speed_m_s"].drop(40))
    rows, gaps = fill_gaps(holed, VARIABLES, 3 * HOUR, is_typical_year=False)
    pd.testing.assert_frame_equal(rows[whole.columns], whole)
    assert rows["filled_columns"].dropna().to_dict() == {
        **dict.fromkeys([32, 33, 34], "ghi_w_m2, wind_speed_m_s"),
        40: "wind_speed_m_s",
    }
    assert (rows["is_filled"].sum(), gaps) == (4, [])


def test_a_long_gap_and_the_ends_stay_empty():
    holed = weather().drop([32, 33, 34, 35])
    holed.loc[[0, 71], "ghi_w_m2"] = np.nan
    rows, [gap, _] = fill_gaps(holed, VARIABLES, 3 * HOUR, is_typical_year=False)
    assert (len(rows), rows["is_filled"].any(), rows["ghi_w_m2"].isna().sum()) == (68, False, 2)
    assert (f"{gap.first:%d %H}", f"{gap.last:%d %H}", gap.steps) == ("02 08", "02 11", 4)


def test_no_light_is_filled_into_the_night():
    rows, _ = fill_gaps(weather().drop([29, 30, 31]), VARIABLES, 3 * HOUR, is_typical_year=False)
    assert rows["ghi_w_m2"][29:32].tolist() == [0, 0, 150]


def test_a_leap_day_that_was_left_out_repeats_the_day_before():
    holed = weather("2024-02-28").drop(range(24, 48))
    rows, gaps = fill_gaps(holed, VARIABLES, 3 * HOUR, is_typical_year=False)
    assert rows["wind_speed_m_s"][24:48].tolist() == rows["wind_speed_m_s"][:24].tolist()
    assert (rows["is_filled"].sum(), gaps) == (24, [])
    assert not fill_gaps(holed, VARIABLES, 0 * HOUR, is_typical_year=False)[0]["is_filled"].any()


def test_a_typical_year_is_filled_across_the_seam_of_its_months():
    seamed = pd.concat([weather("2010-01-31", 24), weather("1998-02-01", 24)], ignore_index=True)
    seamed.loc[24, "wind_speed_m_s"] = np.nan
    rows, gaps = fill_gaps(seamed, VARIABLES, 3 * HOUR, is_typical_year=True)
    assert rows["start_utc"].equals(seamed["start_utc"])
    assert (round(rows["wind_speed_m_s"][24], 6), gaps) == (1.2, [])
