"""One module for each kind of study in the project file."""
