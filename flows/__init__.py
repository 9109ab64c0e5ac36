"""Wires readers, transforms, models and the warehouse into a Prefect flow."""
