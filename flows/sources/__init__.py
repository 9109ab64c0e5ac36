"""One module for each kind of source in the project file."""
