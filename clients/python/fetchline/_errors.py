from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from .messages import FailureCode

T = TypeVar("T")


class FetchlineError(Exception):
    """A request was refused, a run ended without a result, or the daemon cannot be reached."""

    def __init__(self, code: FailureCode, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


class ConnectionLost(FetchlineError):
    """Another connection may succeed where this one failed."""


class GapWarning(UserWarning):
    """A stream lacks something that was asked for, or its run was rewound."""


def invalid(message: str) -> FetchlineError:
    return FetchlineError("INVALID", message)


def expect(part: T | None) -> T:
    """The part of a reply that its request calls for."""
    if part is None:
        raise FetchlineError("INTERNAL", "the daemon gave a wrong kind of reply")
    return part


@contextmanager
def file_errors(action: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise invalid(f"cannot {action}: {error.strerror or error}") from None
