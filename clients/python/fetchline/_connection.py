import os
import time
from dataclasses import replace

from . import _codec, messages as m
from ._address import Address
from ._errors import ConnectionLost, FetchlineError, expect
from ._socket import HANDSHAKE_SECONDS, WebSocket

PROTOCOL_VERSION = 2


class Connection:
    """Serves one request or one subscription at a time.

    After an interrupt it may be anywhere in a frame, so its user closes it and takes another.
    """

    def __init__(self, address: Address) -> None:
        self._socket = WebSocket(address)
        self._process = os.getpid()
        self._last_id = 0
        try:
            self.hello = self._greet()
        except BaseException:
            self.close()
            raise

    def ask(self, request: m.Request, deadline: float | None = None) -> m.Response:
        self.send(request)
        while True:
            response = self.receive(deadline).response
            if response is not None:
                return response

    def send(self, request: m.Request) -> None:
        self._last_id += 1
        frame = _codec.encode(replace(request, id=self._last_id))
        if request.hello is None and len(frame) > self.hello.max_frame_bytes:
            limit = self.hello.max_frame_bytes
            raise FetchlineError("LIMIT_EXCEEDED", f"the request exceeds the daemon's limit of {limit:,} bytes")
        self._socket.send(frame)

    def receive(self, deadline: float | None) -> m.ServerMessage:
        """Raises the failure that a response holds."""
        message = _codec.decode(self._socket.receive(deadline))
        failure = message.response.failure if message.response else None
        if failure is None:
            return message
        stopping = failure.code == "UNAVAILABLE" and failure.message.endswith("is stopping")
        raise (ConnectionLost if stopping else FetchlineError)(failure.code, failure.message)

    def is_usable(self) -> bool:
        """Not if the daemon has closed it meanwhile, nor in a child of the process that opened it."""
        return self._process == os.getpid() and self._socket.is_silent()

    def close(self) -> None:
        self._socket.close()

    def _greet(self) -> m.HelloReply:
        request = m.Request(hello=m.HelloRequest(protocol_version=PROTOCOL_VERSION))
        try:
            hello = expect(self.ask(request, time.monotonic() + HANDSHAKE_SECONDS).hello)
        except TimeoutError:
            raise ConnectionLost("UNAVAILABLE", "the daemon does not answer") from None
        if hello.protocol_version < PROTOCOL_VERSION:
            raise FetchlineError(
                "UNSUPPORTED",
                f"the daemon speaks version {hello.protocol_version} of the protocol, "
                f"and this client needs {PROTOCOL_VERSION}; update the daemon",
            )
        return hello
