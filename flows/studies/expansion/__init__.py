"""The expansion study: its settings, its profiles, and its steps."""
