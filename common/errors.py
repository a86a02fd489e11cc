"""The errors a user can cause or cure. Each message names the cause and the fix."""


class TreeLdpcError(Exception):
    """Base of all expected failures; the command prints the message and exits with `exit_status`."""

    exit_status = 1


class CheckFailed(TreeLdpcError):
    """A check gave the wrong answer: a mismatch, no fit, timing missed."""

    exit_status = 1


class BadInput(TreeLdpcError, ValueError):
    """An argument or a file is not acceptable."""

    exit_status = 2


class Missing(TreeLdpcError):
    """A tool or a device is not there."""

    exit_status = 3
