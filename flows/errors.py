"""The errors that stop a refresh before it computes anything."""


class ProjectError(Exception):
    """The project file is wrong. The message gives the file, the place and the remedy."""


class ServerError(Exception):
    """Prefect's server cannot be had. The message says what to do."""
