"""Every refusal that retdb raises. The message names the cause and the remedy."""


class RetdbError(Exception):
    """The base of all retdb errors."""


class InputError(RetdbError, ValueError):
    """A file, a value or a request was refused. Nothing was stored."""


class ArchiveError(RetdbError):
    """The archive cannot be opened, read or written."""


class NotWritableError(ArchiveError):
    """The archive can be read, but not changed now."""


class HoldUpUnknownError(InputError):
    """An isothermal run has no hold-up time, and its ladder does not yield one."""
