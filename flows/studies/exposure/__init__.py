"""The exposure study: its settings, its inputs and its steps."""
