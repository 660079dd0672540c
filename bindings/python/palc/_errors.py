"""The exceptions."""


class Error(Exception):
    """Any error from libpalc. The study is as it was before the call, except after NotSavedError."""


class ArgumentError(Error, ValueError):
    """An argument, an option or a function among the options is at fault."""


class StoppedError(ArgumentError):
    """`suggest` asked for more than the budget, the pool or the tolerance allows."""


class FileError(Error, OSError, ValueError):
    """A file could not be read or written, or is not a study or a surrogate."""


class NotSavedError(FileError):
    """The study has taken the result, but could not autosave it. Do not give it again."""
