"""One module for each weather format. Each reads a sheet, or gives None if it is not its own."""
