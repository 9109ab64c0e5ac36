"""The rates study: its settings, what it takes from filings, and its steps."""
