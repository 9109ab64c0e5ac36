"""Bytes to tidy rows: one module or subpackage for each source."""
