"""[sources.crss.<name>]: a partition for each river ensemble."""

from flows.kind import Kind
from flows.sources.files import one_step
from flows.sources.settings import LabelledSource, is_synthetic
from flows.step import Job
from ingest.riverware.ensemble import read_ensemble
from ingest.riverware.tables import RiverValues
from warehouse.staging import Rows


def compute(job: Job[LabelledSource]) -> Rows:
    labels = {"ensemble": job.name, "is_synthetic": is_synthetic(job)}
    for rows in read_ensemble(job.files):
        yield RiverValues, rows.assign(**labels)


KIND = Kind(("sources", "crss"), LabelledSource, one_step(compute), (RiverValues,))
