from __future__ import annotations

import warnings
from collections import deque
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from . import messages as m
from ._attachment import Attachment
from ._errors import GapWarning
from ._link import deadline_after

T = TypeVar("T")


class Stream(Generic[T]):
    """An iterator over what a run sends, to its end. After Ctrl-C or a timeout it goes on where it was."""

    def __init__(
        self, title: str, attachment: Attachment, pick: Callable[[m.Event], Iterable[T | m.Gap]], timeout: float | None
    ) -> None:
        self._title = title
        self._attachment = attachment
        self._pick = pick
        # An event and what is left of it, in one attribute so that Ctrl-C cannot part them.
        self._batch: tuple[m.Event | None, deque[T | m.Gap]] = (None, deque())
        self.timeout = timeout
        """Seconds to wait for each item before TimeoutError; None for ever."""
        self.gaps = 0
        """How many GapWarnings it has given."""

    def __iter__(self) -> Stream[T]:
        return self

    def __next__(self) -> T:
        deadline = deadline_after(self.timeout)
        while True:
            taken, items = self._batch
            if not items:
                event = self._attachment.after(taken, deadline)
                if event is None:
                    raise StopIteration
                self._batch = (event, deque(self._pick(event)))
                continue
            item = items.popleft()
            if not isinstance(item, m.Gap):
                return item
            self.gaps += 1
            warnings.warn(f"{self._title}: {item.reason}", GapWarning, stacklevel=2)

    def close(self) -> None:
        """Detaches. The run goes on."""
        self._batch = (None, deque())
        self._attachment.close()

    def __enter__(self) -> Stream[T]:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Stream of {self._title}>"
