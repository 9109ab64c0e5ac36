"""[sources.series.<name>]: a partition for each of the user's own dated tables."""

from pydantic import Field

from flows.kind import Kind
from flows.sources.files import one_step
from flows.sources.settings import LabelledSource, UtcOffset, is_synthetic
from flows.step import Job
from ingest.series import Layout, SeriesValues, read_series
from warehouse.staging import Rows


class SeriesSource(LabelledSource):
    where: dict[str, str] = Field(default_factory=dict)
    utc_offset_hours: UtcOffset | None = None
    day_first: bool | None = None


def compute(job: Job[SeriesSource]) -> Rows:
    rows, notes = read_series(job.files, Layout(**job.settings.model_dump(exclude={"synthetic"})))
    job.note(*notes)
    yield SeriesValues, rows.assign(series=job.name, is_synthetic=is_synthetic(job))


KIND = Kind(("sources", "series"), SeriesSource, one_step(compute), (SeriesValues,))
