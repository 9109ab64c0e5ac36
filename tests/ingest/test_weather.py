import pandas as pd
import pytest

from ingest.source import SourceError
from ingest.weather.reader import read_site, read_weather
from ingest.weather.site import Site
from tests.samples import dated, tmy3

EGYPT = Site(utc_offset_hours=2)


def test_a_tmy3_stamp_ends_its_hour_in_local_standard_time(write):
    weather = read_weather(write(tmy3().replace(",10,7", ",-9900,7", 1)), Site())
    assert weather.site == Site(55, -135, -9, 10)
    assert weather.rows["start_utc"][weather.rows["ghi_w_m2"].idxmax()] == pd.Timestamp(
        "1999-01-01 21:00"
    )
    assert weather.rows["temp_air_c"].isna().sum() == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (tmy3(hours=100), "100 hours follow this header"),
        (tmy3().replace("24:00", "0:00"), "line 26.*not a new hour of its day"),
        (tmy3().split("\n", 1)[1], "set utc_offset_hours"),
    ],
    ids=["cut", "midnight", "no station"],
)
def test_a_broken_typical_year_is_refused(write, content, message):
    with pytest.raises(SourceError, match=message):
        read_weather(write(content), Site())


def test_a_daily_table_is_converted_by_the_units_in_its_names(write):
    table = dated(
        "2024-01-01",
        "D",
        ghi_kwh_m2=[6, -999],
        temp_max_f=[86, 86],
        tmin_c=[10, 10],
        wind_km_h=[36, 36],
    )
    rows = read_weather(write(table), EGYPT).rows
    assert (rows["start_utc"][0], rows["step_minutes"][0]) == (
        pd.Timestamp("2023-12-31 22:00"),
        1440,
    )
    assert rows.loc[0, ["ghi_w_m2", "temp_air_c", "wind_speed_m_s"]].tolist() == pytest.approx(
        [250, 20, 10]
    )
    assert pd.isna(rows["ghi_w_m2"][1])


def test_whether_a_stamp_starts_its_step_is_set_or_else_noted(write):
    file = write(dated("2024-01-01 12:00", "30min", ghi_wh_m2=[100, 100]))
    assumed, told = (read_weather(file, Site(utc_offset_hours=0, stamp=s)) for s in (None, "end"))
    assert "taken to start its step" in assumed.notes[0]
    assert told.rows.loc[0, ["start_utc", "ghi_w_m2"]].tolist() == [
        pd.Timestamp("2024-01-01 11:30"),
        200,
    ]


@pytest.mark.parametrize(
    ("table", "site", "message"),
    [
        (dated("2024", "D", temp_c=[1, 2]), Site(), "Set utc_offset_hours"),
        (dated("2024", "D", temp=[1, 2]), EGYPT, "weather variable with its unit"),
        (
            dated("2024", "D", temp_c=[1, 290]),
            EGYPT,
            'line 3, column "temp_c": "290" is not possible',
        ),
        (dated("2024", "MS", temp_c=[1, 2, 3]), EGYPT, "hours apart"),
    ],
    ids=["no offset", "no unit", "kelvin", "monthly"],
)
def test_a_plain_table_is_never_guessed_at(write, table, site, message):
    with pytest.raises(SourceError, match=message):
        read_weather(write(table), site)


def test_a_sites_files_join_unless_they_disagree(write):
    first = write(dated("2024-01-01", "D", temp_c=[1, 2]), "a.csv")
    later = write(dated("2024-01-02", "D", temp_c=[2, 3]), "b.csv")
    assert read_site([first, later], EGYPT).rows["temp_air_c"].tolist() == [1, 2, 3]
    with pytest.raises(SourceError, match="other values for this time"):
        read_site([first, write(dated("2024-01-02", "D", temp_c=[9, 3]), "c.csv")], EGYPT)


@pytest.mark.real_data
@pytest.mark.parametrize("site", ["sand_point_ak", "bethel_ak_RESAVED", "kotzebue_ak_RESAVED"])
def test_real_typical_years_match_their_totals(real, data, site):
    expected = pd.read_csv(data / "weather/expected.csv", index_col="file").loc[f"tmy3_{site}.csv"]
    rows = read_weather(real(f"weather/tmy3_{site}.csv"), Site()).rows
    assert f"{rows['start_utc'][0]:%Y-%m-%dT%H:%M:%SZ}" == expected["first_interval_start_utc"]
    found = [
        rows["ghi_w_m2"].sum() / 1000,
        rows["temp_air_c"].mean(),
        rows["wind_speed_m_s"].mean(),
    ]
    wanted = expected[["total_ghi_kwh_m2", "mean_temp_c", "mean_wind_m_s"]].tolist()
    assert found == pytest.approx(wanted, abs=5e-4)
