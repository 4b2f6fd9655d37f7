"""The one kind of error that is meant for the user."""


class UserError(Exception):
    """Bad input or a broken environment. The message names the file and the cause."""


class Unreadable(UserError):
    """A file that cannot be read. The message is the cause alone: the record names the file."""
