"""Public energy data in, a versioned DuckDB warehouse of planning results out."""

__version__ = "0.1.0"
