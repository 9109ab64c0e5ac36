"""Lets `python -m wattshed` stand for the command."""

from wattshed.cli import app

app(prog_name="wattshed")
