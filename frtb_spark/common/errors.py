"""The failures that get a message and no traceback."""


class InputError(ValueError):
    """Input or settings that cannot give a right figure. The message names the place and the cause."""


class StageNotNeeded(InputError):
    """A stage that none of the approaches of the date's ingest belongs to."""


class SetupError(RuntimeError):
    """The machine lacks something that the run needs, such as Java."""


class RunError(RuntimeError):
    """A run that could not do what was asked, through no fault of its input."""
