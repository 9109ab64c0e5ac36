"""The dispatch study: its settings, its inputs and its run."""
