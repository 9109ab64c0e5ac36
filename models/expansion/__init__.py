"""What a community should build in each phase: the expansion model, and its test on every hour."""
