"""What each kind of stream takes from a run's events, and what it counts as a gap."""
from collections.abc import Iterator
from dataclasses import asdict

from . import messages as m
from ._errors import FetchlineError
from ._rows import Row, sample_row


def samples(event: m.Event, live: bool) -> Iterator[Row | m.Gap]:
    if event.sample:
        yield sample_row(event.sample, live)
    if event.gap:
        yield event.gap
    yield from _common(event)


def output(event: m.Event) -> Iterator[m.Output | m.Gap]:
    if event.output:
        yield event.output
    if event.output_dropped:
        yield m.Gap(reason=f"the guest wrote {event.output_dropped.bytes:,} bytes more than the daemon keeps")
    yield from _common(event)


def bus_events(event: m.Event) -> Iterator[Row | m.Gap]:
    if event.bus_events:
        if event.bus_events.dropped:
            yield m.Gap(reason=f"{event.bus_events.dropped:,} events were left out; narrow the filter, or pace the run")
        yield from map(asdict, event.bus_events.events)
    if event.gap:
        yield event.gap
    yield from _common(event)


def _common(event: m.Event) -> Iterator[m.Gap]:
    if event.rewound:
        yield m.Gap(reason=f"the run was rewound to cycle {event.rewound.cycle:,}; forget what came after that")
    if event.end and event.end.failure:
        raise FetchlineError(event.end.failure.code, event.end.failure.message)
