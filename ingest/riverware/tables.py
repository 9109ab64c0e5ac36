"""The table of river model output."""

from datetime import datetime

import pandas as pd
from pandera.pandas import DataFrameModel, Field


class RiverValues(DataFrameModel):
    """Every value of a RiverWare ensemble: series, scalars and the cells of table slots."""

    ensemble: str = Field(description="The ensemble's name in the project file")
    trace: int = Field(description="Number of the ensemble's member")
    slot: str = Field(description="Object and slot, such as Mead.Energy")
    period_start: datetime = Field(
        nullable=True, description="Start of the time step; null for scalars and tables"
    )
    step: str = Field(description="The run's time step, such as 1 month")
    table_row: pd.Int64Dtype = Field(nullable=True, description="A table slot's row, from 1")
    table_column: pd.Int64Dtype = Field(nullable=True, description="A table slot's column, from 1")
    unit: str = Field(description="The value's unit, as the file or the project states it")
    value: float = Field(nullable=True, description="The value, with its scale applied [see unit]")
    scenario: str = Field(
        nullable=True, description="The folder or scenario of the trace, where several are pooled"
    )
    scenario_trace: int = Field(description="The trace's number in its own files")
    is_synthetic: bool = Field(description="The ensemble is synthetic, and no river model's output")

    class Config:
        name = "core.river_values"
        unique = ("ensemble", "trace", "slot", "period_start", "table_row", "table_column")
