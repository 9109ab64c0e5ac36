"""Retail rates of a utility with a capped cheap supply and a dear backstop."""
