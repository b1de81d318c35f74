from collections import deque
from dataclasses import replace

from . import messages as m
from ._connection import Connection
from ._errors import ConnectionLost
from ._link import Link

_MAX_EARLY_EVENTS = 64


class Attachment:
    """A run's events over as many connections as it takes. Output and recorded samples go on where they were."""

    def __init__(self, link: Link, request: m.AttachRequest) -> None:
        self._link = link
        self._place = request
        self._connection: Connection | None = None
        self._early: deque[m.Event] = deque()
        self._held: m.Event | None = None
        self._is_over = False
        self._is_gap_due = False
        self._attach_now()

    def after(self, taken: m.Event | None, deadline: float | None) -> m.Event | None:
        """The event after the one that the caller took last; None after `end`, and once closed.

        An event is held until it is named as taken, so none is lost to Ctrl-C on its way to the caller.
        """
        if taken is not None and taken is self._held:
            self._advance(taken)
            self._held = None
        while not self._is_over and not self._link.is_closed:
            try:
                self._held = self._held or self._receive(deadline)
                return self._held
            except TimeoutError:
                # It comes between two reads, which leaves the connection whole.
                raise
            except BaseException as error:
                self._drop()
                if not isinstance(error, ConnectionLost):
                    raise
                if not self._is_over and not self._link.is_closed:
                    self._link.recover_from(error)
        return None

    def close(self) -> None:
        self._is_over = True
        self._drop()

    def _attach_now(self) -> None:
        """Waits for the daemon's consent, so that a refusal is raised here and no later bus event is missed."""
        try:
            connection = self._attach(None)
            while len(self._early) < _MAX_EARLY_EVENTS:
                message = connection.receive(None)
                if message.response is not None:
                    return
                if message.event is not None:
                    self._early.append(message.event)
        except BaseException as error:
            self._drop()
            if not isinstance(error, ConnectionLost):
                raise
            self._link.recover_from(error)

    def _attach(self, deadline: float | None) -> Connection:
        self._connection = self._link.take(deadline)
        self._connection.send(m.Request(attach=self._place))
        return self._connection

    def _receive(self, deadline: float | None) -> m.Event:
        connection = self._connection or self._attach(deadline)
        if self._is_gap_due:
            self._is_gap_due = False
            return m.Event(gap=m.Gap(reason=f"the connection was lost, and with it any {self._fleeting()} meanwhile"))
        while not self._early:
            event = connection.receive(deadline).event
            if event is not None:
                return event
        return self._early.popleft()

    def _fleeting(self) -> str:
        """What the daemon cannot send again."""
        place = self._place
        return " and ".join([*([] if place.recorded else ["live samples"]), *(["bus events"] if place.events else [])])

    def _drop(self) -> None:
        connection, self._connection = self._connection, None
        self._early.clear()
        self._is_gap_due = self._fleeting() != ""
        if connection is not None:
            connection.close()

    def _advance(self, event: m.Event) -> None:
        place = self._place
        if event.state and place.epoch is None:
            self._place = replace(place, epoch=event.state.epoch)
        elif event.output:
            self._place = replace(place, output_offset=event.output.offset + len(event.output.data))
        elif event.sample and event.sample.progress and place.recorded:
            self._place = replace(place, after_cycle=event.sample.progress.cycle)
        elif event.rewound:
            self._place = replace(
                place,
                epoch=event.rewound.epoch,
                after_cycle=None if place.after_cycle is None else min(place.after_cycle, event.rewound.cycle),
                output_offset=min(place.output_offset, event.rewound.output_offset),
            )
        elif event.end:
            self.close()
