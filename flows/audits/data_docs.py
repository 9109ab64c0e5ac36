"""Builds Great Expectations' Data Docs from the figures that a release's audits stored."""

import re
import shutil
from pathlib import Path

import great_expectations as gx
import pandas as pd

from flows.audits.suite import batch_definition, new_context, suite_of

# Data Docs put text into their pages as it is, and through a template that reads $.
_UNSAFE = re.compile(r"[<>&\"'`$\\{}]")


def build_data_docs(checks: pd.DataFrame, rows: pd.DataFrame, title: str, folder: Path) -> Path:
    """The first page. Waived figures show as they were measured, with their waiver beside them."""
    shutil.rmtree(folder, ignore_errors=True)
    site = {
        "class_name": "SiteBuilder",
        "store_backend": {
            "class_name": "TupleFilesystemStoreBackend",
            "base_directory": str(folder),
        },
        "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
        "show_how_to_buttons": False,
    }
    context = new_context(data_docs_sites={"audits": site})
    labels = ["subject", "measure", "waiver"]
    shown = {"result_format": "COMPLETE", "unexpected_index_column_names": labels}
    for check in checks.dropna(subset="threshold").itertuples():
        own = rows[rows["audit"] == check.audit].reset_index(drop=True)
        if own.empty:
            continue
        texts = {
            name: own[name].fillna("").str.replace(_UNSAFE, "_", regex=True) for name in labels
        }
        suite = suite_of(check.audit, check.threshold)
        suite.notes = _UNSAFE.sub("_", f"{check.severity}, {check.status}. {check.detail}")
        validation = gx.ValidationDefinition(
            name=check.audit,
            data=batch_definition(context, check.audit),
            suite=context.suites.add(suite),
        )
        context.validation_definitions.add(validation).run(
            batch_parameters={"dataframe": own[["value"]].assign(**texts)},
            result_format=shown,
            run_id=gx.RunIdentifier(run_name=title),
        )
    context.build_data_docs()
    return folder / "index.html"
