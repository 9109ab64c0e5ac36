"""Wholesale prices at US trading hubs."""
