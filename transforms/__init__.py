"""Tidy tables to model input."""
