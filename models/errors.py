"""The error that models raise for input they cannot give a right answer on."""


class ModelError(ValueError):
    """The message says what is wrong and what to change."""
