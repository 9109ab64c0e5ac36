"""Runs an audit's figures through a Great Expectations suite."""

from typing import Any

import great_expectations as gx
import pandas as pd
from great_expectations import expectations as expect
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

from flows.audits.settings import Rule
from flows.audits.verdicts import Judged, conclude, crashed


def judge(rule: Rule, rows: pd.DataFrame) -> Judged:
    name = rule.audit.name
    batch = batch_definition(new_context(), name).get_batch({"dataframe": rows})
    results = batch.validate(suite_of(name, rule.audit.threshold), result_format="COMPLETE").results
    if faults := [fault for result in results for fault in _faults(result.exception_info)]:
        return crashed(rule, faults[0])
    wrong = {row for result in results for row in result.result["unexpected_index_list"]}
    return conclude(rule, rows, ~rows.index.to_series().isin(wrong))


def suite_of(name: str, threshold: float) -> Any:
    expectations = [
        # The other one passes over nulls.
        expect.ExpectColumnValuesToNotBeNull(column="value"),
        expect.ExpectColumnValuesToBeBetween(column="value", max_value=threshold),
    ]
    return gx.ExpectationSuite(name, expectations=expectations)


def new_context(**settings: Any) -> Any:
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
        **settings,
    )
    return gx.get_context(project_config=config, mode="ephemeral")


def batch_definition(context: Any, name: str) -> Any:
    asset = context.data_sources.add_pandas(name).add_dataframe_asset(name)
    return asset.add_batch_definition_whole_dataframe("figures")


def _faults(exception_info: dict[str, Any]) -> list[str]:
    """Great Expectations reports a crash in the result itself, or under the metric that crashed."""
    reports = [exception_info] if "raised_exception" in exception_info else exception_info.values()
    return [report["exception_message"] for report in reports if report["raised_exception"]]
