"""Checks on a whole release, made before it is published."""
