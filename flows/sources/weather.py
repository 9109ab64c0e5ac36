"""[sources.weather.<name>]: a partition for each site."""

from typing import Annotated, Literal

import pandas as pd
from pydantic import Field

from flows.kind import Kind
from flows.sources.files import one_step
from flows.sources.settings import LabelledSource, UtcOffset, is_synthetic
from flows.step import Job
from ingest.weather.reader import read_site
from ingest.weather.site import Site
from ingest.weather.tables import Weather, WeatherSites
from models.parameters import Positive
from warehouse.staging import Rows

# Time zones stray up to about three hours from the sun's own time.
_FARTHEST_ZONE_HOURS = 3.5


class WeatherSource(LabelledSource):
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    utc_offset_hours: UtcOffset | None = None
    wind_height_m: Positive | None = None
    stamp: Literal["start", "end"] | None = None
    day_first: bool | None = None


def compute(job: Job[WeatherSource]) -> Rows:
    weather = read_site(job.files, Site(**job.settings.model_dump(exclude={"synthetic"})))
    site = weather.site
    job.note(*weather.notes)
    if site.longitude is not None and site.utc_offset_hours is not None:
        hours_off = (site.utc_offset_hours - site.longitude / 15 + 12) % 24 - 12
        if abs(hours_off) > _FARTHEST_ZONE_HOURS:
            job.warn("utc_offset_hours does not fit the longitude. Check the sign of each.")
    yield Weather, weather.rows.assign(site=job.name, is_synthetic=is_synthetic(job))
    place = {key: getattr(site, key) for key in ("latitude", "longitude", "utc_offset_hours")}
    about = {"site": job.name, **place, "is_typical_year": weather.is_typical_year}
    yield WeatherSites, pd.DataFrame([about])


KIND = Kind(("sources", "weather"), WeatherSource, one_step(compute), (Weather, WeatherSites))
