"""[sources.eia861]: a partition for each year of filings."""

from collections.abc import Iterator

import pandas as pd

from flows.kind import Context, Entry, Kind
from flows.sources.files import files_by_year
from flows.sources.settings import FileSource
from flows.step import Job, Step
from ingest.eia861.reader import read_eia861
from ingest.eia861.tables import Sales
from ingest.source import SourceError
from transforms.utilities import StateYears, UtilityYears, state_years, utility_years
from warehouse.staging import Rows


def steps(entry: Entry[FileSource], context: Context) -> Iterator[Step[FileSource]]:
    years = files_by_year(entry, context, lambda file: str(read_eia861(file).year))
    for partition, files in years.items():
        yield Step(partition, entry.settings, compute, files)


def compute(job: Job[FileSource]) -> Rows:
    forms: dict[str, tuple[str, pd.DataFrame]] = {}
    for file in job.files:
        filings = read_eia861(file)
        job.note(*filings.notes)
        first_name, first_rows = forms.setdefault(filings.form, (file.name, filings.rows))
        if not first_rows.equals(filings.rows):
            raise SourceError(
                file.name,
                f"{first_name} holds the {filings.form} form of {filings.year} too, and differs",
                "Name only one of them in the source's files.",
            )
    sales = pd.concat([forms[form][1] for form in sorted(forms)], ignore_index=True)
    yield Sales, sales
    yield UtilityYears, utility_years(sales)
    yield StateYears, state_years(sales)


KIND = Kind(
    ("sources", "eia861"), FileSource, steps, (Sales, UtilityYears, StateYears), is_named=False
)
