"""A client for the daemon of Fetchline, the multicore simulator. See docs/python.md.

    with fetchline.connect() as client:
        print(client.submit("lock-contention", parameters={"lock": "ticket"}).result())
"""
from . import messages
from ._client import Client, connect
from ._errors import FetchlineError, GapWarning
from ._result import Result
from ._rows import FollowedMiss, Row, Tables
from ._run import Run
from ._stream import Stream
from ._workloads import Yaml
from .messages import EventFilter, Threshold

__all__ = [
    "Client",
    "EventFilter",
    "FetchlineError",
    "FollowedMiss",
    "GapWarning",
    "Result",
    "Row",
    "Run",
    "Stream",
    "Tables",
    "Threshold",
    "Yaml",
    "connect",
    "messages",
]
