"""Weather files, as UTC interval starts in SI units."""
