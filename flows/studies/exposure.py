"""[studies.exposure.<name>]: the cost of replacing hydropower, over river ensembles."""

from collections.abc import Iterator
from typing import Annotated, Literal

import pandas as pd
from pydantic import Field

from flows.audits.rules import Audit, Drift
from flows.kind import Context, Entry, Kind
from flows.sources.spot_prices import MONTHLY
from flows.step import Job, Step
from ingest.riverware.tables import RiverValues
from ingest.spot_prices.hubs import hub_name
from ingest.spot_prices.tables import SpotPrices
from models.exposure.costs import replacement_prices, supplemental_costs
from models.exposure.parameters import Exposure
from models.exposure.tables import (
    CostByTrace,
    CostMonthly,
    CostSummary,
    CostYearly,
    ReplacementPrices,
)
from models.parameters import Year
from transforms.errors import TransformError
from transforms.generation import energy_slot, facility_generation
from transforms.hub_prices import SpotPricesMonthly, published_months
from warehouse.staging import Rows

_COST_TABLES = (CostMonthly, CostYearly, CostByTrace, CostSummary)


class ExposureStudy(Exposure):
    ensembles: Annotated[list[str], Field(min_length=1)]
    price_year: Year = 2022
    price_rule: Literal["calendar", "published"] = "calendar"


def steps(entry: Entry[ExposureStudy], context: Context) -> Iterator[Step[ExposureStudy]]:
    study = entry.settings
    needs = [context.source("crss", name, (*entry.key, "ensembles")) for name in study.ensembles]
    if not context.has_source("spot_prices"):
        raise context.file.error(entry.key, "it needs [sources.spot_prices]. Add that source.")
    needs.append(f"spot_prices/{study.price_year}" if study.price_rule == "published" else MONTHLY)
    yield Step(entry.partition, study, compute, needs=needs)


def compute(job: Job[ExposureStudy]) -> Rows:
    study = job.settings
    prices = _prices(job)
    yield ReplacementPrices, prices.assign(study=job.name, price_year=study.price_year)
    if estimated := [name for name in study.facilities if study.allocation_is_estimate(name)]:
        job.warn(
            f"The monthly allocations of {', '.join(estimated)} are estimates. "
            "Give twelve figures from the contract in allocation_mwh."
        )

    plants = study.plants()
    slots = [energy_slot(plant) for _, plant, _ in plants]
    for ensemble in dict.fromkeys(study.ensembles):
        parent = f"crss/{ensemble}"
        traces = job.read(RiverValues, parent, ["trace", "is_synthetic"]).drop_duplicates()
        energy = job.read(RiverValues, parent, where={"slot": slots})
        try:
            generation = facility_generation(energy, traces, plants)
        except TransformError as error:
            raise TransformError(f"In the files of [sources.crss.{ensemble}], {error}") from None
        if is_synthetic := bool(traces["is_synthetic"].any()):
            job.warn(f'The ensemble "{ensemble}" is synthetic: its costs are no forecast.')
        costs = supplemental_costs(generation, prices, study)
        for table, rows in zip(_COST_TABLES, costs, strict=True):
            yield table, rows.assign(study=job.name, ensemble=ensemble, is_synthetic=is_synthetic)


def _prices(job: Job[ExposureStudy]) -> pd.DataFrame:
    study = job.settings
    if study.price_rule == "published":
        hub_prices = published_months(job.read(SpotPrices))
    else:
        hub_prices = job.read(SpotPricesMonthly)
        hub_prices = hub_prices[hub_prices["year"] == study.price_year]
    hubs = [hub_name(hub) for hub in study.hubs]
    if absent := [hub for hub in hubs if hub not in set(hub_prices["hub"])]:
        job.warn(f"No price in {study.price_year}, and so left out: {', '.join(absent)}.")
    return replacement_prices(hub_prices, study.model_copy(update={"hubs": hubs}))


AUDITS = (
    Audit("exposure_cost_balance", "monthly deficits at their prices add up to years and traces"),
    Audit("exposure_quartile_order", "minimum, quartiles and maximum are in order"),
    Drift(
        "exposure_drift",
        "a median cost moves by at most {percent:g}%",
        0.25,
        table="supplemental_cost_summary",
        keys="study, ensemble, facility",
        figures={"median": "avg(median_usd)"},
    ),
)
KIND = Kind(
    ("studies", "exposure"), ExposureStudy, steps, (ReplacementPrices, *_COST_TABLES), AUDITS
)
