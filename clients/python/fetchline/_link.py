import random
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar
from weakref import WeakSet

from . import messages as m
from ._address import Address
from ._connection import Connection
from ._errors import ConnectionLost, FetchlineError

T = TypeVar("T")

_FIRST_RETRY_SECONDS = 0.1
_LONGEST_RETRY_SECONDS = 2.0


def deadline_after(timeout: float | None) -> float | None:
    return None if timeout is None else time.monotonic() + timeout


class Link:
    """A client's connections: one for each open stream, and one for each thread that is asking something."""

    def __init__(self, address: Address, patience: float) -> None:
        self.address = address
        self.is_closed = False
        self._patience = patience
        first = Connection(address)
        self.hello = first.hello
        self._idle = [first]
        self._all = WeakSet(self._idle)

    def request(self, request: m.Request, *, repeatable: bool = False, timeout: float | None = None) -> m.Response:
        deadline = deadline_after(timeout)
        return self.use(lambda connection: connection.ask(request, deadline), repeatable, deadline)

    def use(self, work: Callable[[Connection], T], repeatable: bool, deadline: float | None = None) -> T:
        """Work that is not `repeatable` fails with its connection, since it may have taken effect."""
        while True:
            connection = self.take(deadline)
            try:
                outcome = work(connection)
            except BaseException as error:
                connection.close()
                if not isinstance(error, ConnectionLost) or not repeatable:
                    raise
                self.recover_from(error)
            else:
                self._idle.append(connection)
                return outcome

    def take(self, deadline: float | None) -> Connection:
        """A connection that nothing else uses."""
        with suppress(IndexError):
            while True:
                connection = self._idle.pop()
                if connection.is_usable():
                    return connection
                connection.close()
        return self._open(deadline)

    def recover_from(self, loss: ConnectionLost) -> None:
        """Raises the loss, unless another connection is to be tried."""
        self._require_open()
        if self._patience == 0:
            raise FetchlineError(loss.code, loss.message) from None
        time.sleep(_FIRST_RETRY_SECONDS)

    def close(self) -> None:
        self.is_closed = True
        self._idle.clear()
        for connection in list(self._all):
            connection.close()

    def _open(self, deadline: float | None) -> Connection:
        give_up = time.monotonic() + self._patience
        delay = _FIRST_RETRY_SECONDS
        while True:
            self._require_open()
            try:
                connection = Connection(self.address)
            except ConnectionLost as loss:
                if time.monotonic() >= give_up:
                    raise FetchlineError(loss.code, loss.message) from None
                if deadline is not None and time.monotonic() >= deadline:
                    raise TimeoutError(loss.message) from None
            else:
                self._all.add(connection)
                return connection
            # Uneven, so that the clients of a restarted daemon do not all come at once.
            time.sleep(delay * random.SystemRandom().uniform(0.5, 1))
            delay = min(2 * delay, _LONGEST_RETRY_SECONDS)

    def _require_open(self) -> None:
        if self.is_closed:
            raise FetchlineError("UNAVAILABLE", "the client was closed; connect again")
