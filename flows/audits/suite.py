"""Runs an audit's rows through a Great Expectations suite."""

from itertools import pairwise
from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations import expectations as expect
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

from flows.audits.rules import Ascending, Audit, Balance, Verdict

_SUBJECTS_NAMED = 5


def judge(audit: Audit, rows: pd.DataFrame) -> Verdict:
    suite = gx.ExpectationSuite(audit.name, expectations=_expectations(audit, rows))
    results = _batch(rows).validate(suite, result_format="COMPLETE").results
    if faults := [fault for result in results for fault in _faults(result.exception_info)]:
        return audit.crashed(faults[0])
    expected = f"Expected: {audit.expects}."
    if all(result.success for result in results):
        return Verdict(audit.name, "passed", len(rows), expected)
    wrong = sorted({row for result in results for row in result.result["unexpected_index_list"]})
    subjects = "; ".join(rows["subject"][wrong[:_SUBJECTS_NAMED]])
    detail = f"{expected} Not so in {len(wrong)} of {len(rows)} rows: {subjects}."
    return Verdict(audit.name, "failed", len(rows), detail)


def _expectations(audit: Audit, rows: pd.DataFrame) -> list[Any]:
    columns = audit.columns if isinstance(audit, Ascending) else rows.columns.drop("subject")
    # The other expectations pass over nulls.
    suite: list[Any] = [expect.ExpectColumnValuesToNotBeNull(column=name) for name in columns]
    if isinstance(audit, Balance):
        return suite + [
            expect.ExpectColumnValuesToBeBetween(
                column=name, min_value=0, max_value=audit.tolerance
            )
            for name in columns
        ]
    return suite + [
        expect.ExpectColumnPairValuesAToBeGreaterThanB(column_A=high, column_B=low, or_equal=True)
        for low, high in pairwise(columns)
    ]


def _batch(rows: pd.DataFrame) -> Any:
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("release").add_dataframe_asset("audited")
    return asset.add_batch_definition_whole_dataframe("rows").get_batch({"dataframe": rows})


def _faults(exception_info: dict[str, Any]) -> list[str]:
    """Great Expectations reports a crash in the result itself, or under the metric that crashed."""
    reports = [exception_info] if "raised_exception" in exception_info else exception_info.values()
    return [report["exception_message"] for report in reports if report["raised_exception"]]
