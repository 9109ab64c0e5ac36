"""Tables in, versions and releases out. Knows nothing about energy."""
