"""The column that every table of results begins with."""

from pandera.pandas import DataFrameModel, Field


class OfStudy(DataFrameModel):
    study: str = Field(description="The study's name in the project file")
