"""The errors of a refresh that lie in neither its data nor its warehouse."""


class ProjectError(Exception):
    """The project file is wrong. The message gives the file, the place and the remedy."""


class ServerError(Exception):
    """Prefect's server or a Dask cluster cannot be had. The message says what to do."""


class WorkerError(Exception):
    """A worker could not run a partition's task. The message says what to do."""
