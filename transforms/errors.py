"""The error that transforms raise for data that a model cannot be given."""


class TransformError(ValueError):
    """The message names the gap or the misfit, and what to change."""
