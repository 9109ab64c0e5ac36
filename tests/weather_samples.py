"""Two made-up days at 40 N, 105 W, written in each weather format. Every figure is synthetic."""

import pandas as pd

HOUR = pd.Timedelta(hours=1)
UTC = pd.date_range("2023-01-01 07:00", periods=48, freq="h")
GHI = [600 * (at.hour == 19) + 500 * (at.hour == 18) for at in UTC]
TEMP_C, WIND_M_S = 10, 5


def _table(head, row, offset_hours, foot=()):
    rows = (row(at + offset_hours * HOUR, ghi) for at, ghi in zip(UTC, GHI, strict=True))
    return "\n".join([*head, *rows, *foot]) + "\n"


def epw():
    head = ["LOCATION,Nowhere, Near Here,CO,USA,made up,1,40,-105,-7,1600", "COMMENTS 1,synthetic"]
    head += ["DATA PERIODS,1,1,Data,Sunday, 1/ 1, 1/ 2"]
    row = "{0.year},{0.month},{0.day},{1},60,?,10,0,0,0,0,0,0,{2},9999,0,0,0,0,0,0,5,0"
    return _table(head, lambda at, ghi: row.format(at, at.hour + 1, ghi), -7)


def nsrdb(zone=-7):
    head = ["Source,Location ID,Latitude,Longitude,Time Zone,Local Time Zone,GHI Units"]
    head += [
        f"NSRDB,1,40,-105,{zone},-7,w/m2",
        "Year,Month,Day,Hour,Minute,GHI,Temperature,Wind Speed",
    ]
    return _table(head, lambda at, ghi: f"{at:%Y,%m,%d,%H},30,{ghi},10,5", zone)


def pvgis(slope=0):
    head = ["Latitude (decimal degrees):\t40.0", "Longitude (decimal degrees):\t-105.0"]
    head += [f"Slope: {slope} deg.", "time,Gb(i),Gd(i),Gr(i),T2m,WS10m"]
    foot = ["", "T2m: 2-m air temperature (degree Celsius)", "Made up, 2023"]
    return _table(head, lambda at, ghi: f"{at:%Y%m%d:%H}11,{ghi / 2},{ghi / 2},0,10,5", 0, foot)


def power_header(first, last, clock="UTC", unit="Wh/m^2"):
    return [
        "-BEGIN HEADER-",
        f"Dates (month/day/year): {first:%m/%d/%Y} through {last:%m/%d/%Y} in {clock}",
        "Location: Latitude  40.0   Longitude -105.0",
        f"ALLSKY_SFC_SW_DWN     Irradiance ({unit}) ",
        "T2M     Temperature at 2 Meters (C) ",
        "WS10M     Wind Speed at 10 Meters (m/s) ",
        "WS50M     Wind Speed at 50 Meters (m/s) ",
        "-END HEADER-",
        "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M,WS50M,WS10M",
    ]


def power(clock="LST", unit="Wh/m^2", per_wh=1):
    head = power_header(UTC[0], UTC[24], clock, unit)
    return _table(
        head, lambda at, ghi: f"{at:%Y,%m,%d,%H},{ghi * per_wh},10,8,5", -7 * (clock == "LST")
    )


OPEN_METEO_PLACE = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation"
OPEN_METEO_HEADER = "time,shortwave_radiation (W/m²),temperature_2m (°F),wind_speed_10m (km/h)"


def open_meteo():
    head = [OPEN_METEO_PLACE, "40.0,-105.0,1600.0,-21600,America/Denver,MDT", ""]
    head += ["time,temperature_2m (°F)", "2023-06-01T12:15,99", "", OPEN_METEO_HEADER]
    foot = ["", "time,temperature_2m_max (°F)", "2023-01-01,50", "2023-01-02,50"]
    return _table(head, lambda at, ghi: f"{at + HOUR:%Y-%m-%dT%H:%M},{ghi},50,18", -6, foot)


def ninja(header="swgdn,t2m,wind_speed", row="{},10,5"):
    head = [
        "# Renewables.ninja Weather (Point API) - 40.000, -105.000",
        "# Units: time in UTC, swgdn in W/m², t2m in ºC, wind_speed in m/s, electricity in kW",
        '# {"params": {"lat": "40.0", "lon": "-105.0", "height": "10", "capacity": "1000"}}',
        f"time,{header}",
    ]
    return _table(head, lambda at, ghi: f"{at:%Y-%m-%d %H:%M},{row.format(ghi)}", 0)


def lcd(temperature="50", wind="11.184681"):
    head = ["STATION,DATE,REPORT_TYPE,HourlyDryBulbTemperature,HourlyWindSpeed,REM,REPORT_TYPE"]

    def rows(at, _):
        routine = (
            f"1,{at:%Y-%m-%dT%H}:52:00,FM-15,{temperature},{wind},METAR {at + 7 * HOUR:%d%H}52Z,"
        )
        return f"1,{at:%Y-%m-%dT%H}:10:00,FM-16,0,0,,\n{routine}"

    return _table(head, rows, -7, ["1,2023-01-02T23:59:00,SOD  ,,,,"])


def ghcn(row, header="STATION,NAME,DATE,TMAX,TMIN,AWND", days=6):
    days = pd.date_range("2023-01-01", periods=days)
    return "\n".join([header, *(f'A,"NOWHERE, CO US",{day:%Y-%m-%d},{row}' for day in days)]) + "\n"


def service_answer(service, first, last, missing_hours=0, temp_c=TEMP_C):
    """What NASA POWER or Open-Meteo would send for these UTC days."""
    hours = pd.date_range(first, pd.Timestamp(last) + 23 * HOUR, freq="h")
    known = [at < len(hours) - missing_hours for at in range(len(hours))]
    if service == "nasa_power":
        head, layout, gap, lag = power_header(hours[0], hours[-1]), "%Y,%m,%d,%H", -999, 0
        rest = f"{temp_c},8,5"
    else:
        head = [OPEN_METEO_PLACE, "40.0,-105.0,1600.0,0,GMT,GMT", "", OPEN_METEO_HEADER]
        layout, gap, lag, rest = "%Y-%m-%dT%H:%M", "NaN", 1, f"{temp_c * 1.8 + 32},18"
    rows = (
        f"{text},{500 * (hour - lag in (18, 19)) if is_known else gap},{rest}"
        for text, hour, is_known in zip(hours.strftime(layout), hours.hour, known, strict=True)
    )
    return "\n".join([*head, *rows]) + "\n"
