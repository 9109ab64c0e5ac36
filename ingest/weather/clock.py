"""Checks a file's clock against the sun: light should centre on solar noon."""

import calendar

import numpy as np
import pandas as pd

from ingest.weather.site import DAY, MINUTE, WeatherFile

# Clouds that favour the afternoon move the centre too, and by more in a month than in a year.
_MOST_MINUTES_IN_ALL = 20
_MOST_MINUTES_IN_A_MONTH = 45
_FEWEST_DAYS = 10
# Time zones stray up to about three hours from the sun's own time.
_FARTHEST_ZONE_HOURS = 3.5
_REMEDY = "PV output will be at the wrong hours. Check utc_offset_hours, clock and stamp."


def clock_warnings(weather: WeatherFile) -> list[str]:
    site, warnings = weather.site, []
    if site.longitude is not None and site.utc_offset_hours is not None:
        hours_off = (site.utc_offset_hours - site.longitude / 15 + 12) % 24 - 12
        if abs(hours_off) > _FARTHEST_ZONE_HOURS:
            warnings.append("utc_offset_hours does not fit the longitude. Check the sign of each.")
    late = minutes_late(weather)
    if late.empty:
        return warnings
    if site.longitude is None:
        if abs(late["all"]) > _FARTHEST_ZONE_HOURS * 60:
            warnings.append(f"The sun is {_told(late['all'])} for local noon. {_REMEDY}")
        return warnings
    months = late.drop("all")
    off = months[months.abs() > _MOST_MINUTES_IN_A_MONTH]
    most = _MOST_MINUTES_IN_ALL if len(months) >= 6 else _MOST_MINUTES_IN_A_MONTH
    if len(off) > 1 and months.max() - months.min() > _MOST_MINUTES_IN_A_MONTH:
        names = ", ".join(calendar.month_abbr[month] for month in off.index)
        warnings.append(f"The sun is {_told(off.median())} in {names}. {_REMEDY}")
    elif abs(late["all"]) > most:
        warnings.append(f"The sun is {_told(late['all'])}. {_REMEDY}")
    return warnings


def minutes_late(weather: WeatherFile) -> pd.Series:
    """How long after solar noon the light centres, by month and in "all"; empty if unknown."""
    light = weather.rows["ghi_w_m2"].fillna(0).to_numpy()
    per_day = DAY // weather.step
    local = weather.local_starts
    # A part of a day would pull the centre its way.
    counts = weather.rows["ghi_w_m2"].groupby(local.normalize().to_numpy()).transform("count")
    is_whole_day = counts == per_day
    light = np.where(is_whole_day, light, 0)
    if per_day == 1 or is_whole_day.sum() < _FEWEST_DAYS * per_day or not light.any():
        return pd.Series(dtype=float)

    into_step = weather.step / 2 if weather.sun_minutes is None else weather.sun_minutes * MINUTE
    at = pd.DatetimeIndex(weather.rows["start_utc"] + into_step)
    longitude = weather.site.longitude
    longitude = 15 * (weather.site.utc_offset_hours or 0) if longitude is None else longitude
    solar_minutes = (at - at.normalize()) / MINUTE + 4 * longitude + _equation_of_time(at)
    # As angles, since the midnight sun has no morning and no evening.
    pull = pd.Series(light * np.exp(2j * np.pi * (solar_minutes.to_numpy() / 1440 - 0.5)))
    by_month = pull.groupby(local.month.to_numpy()).sum()
    enough = is_whole_day.groupby(local.month.to_numpy()).sum() >= _FEWEST_DAYS * per_day
    by_month = by_month[enough & (by_month.abs() > 0.001 * by_month.abs().max())]
    pulls = {**by_month.to_dict(), "all": pull.sum()}
    return pd.Series({key: np.angle(one) * 720 / np.pi for key, one in pulls.items()})


def _equation_of_time(at: pd.DatetimeIndex) -> pd.Index:
    """Minutes by which a sundial leads the mean sun, to within one."""
    angle = 2 * np.pi * (at.day_of_year - 81) / 364
    return 9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle)


def _told(minutes: float) -> str:
    return f"about {abs(minutes):.0f} minutes {'late' if minutes > 0 else 'early'}"
