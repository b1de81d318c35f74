"""A blocking WebSocket, on the sans-I/O layer of websockets.

It has no thread and no event loop, so it works inside any event loop. It reads only when it is asked for a
message, so whatever a slow consumer has not taken stays with the daemon.
"""
import logging
import socket
import ssl
import time
from collections import deque
from contextlib import suppress
from typing import Any

import websockets.client
from websockets.frames import Frame, Opcode
from websockets.uri import parse_uri

from ._address import Address
from ._errors import ConnectionLost, FetchlineError

HANDSHAKE_SECONDS = 10
_SUBPROTOCOL = "fetchline.v1.protobuf"
_READ_BYTES = 64 * 1024
_MAX_MESSAGE_BYTES = 256 * 1024 * 1024
# A signal does not end a blocking read on Windows, nor where another thread gets it.
_INTERRUPT_SECONDS = 0.25
_KEEP_ALIVE_SECONDS = 30
# The daemon found fault with a frame or with itself, and would again.
_FINAL_CLOSE_CODES = {1007, 1008, 1009, 1011}
_REFUSALS = {
    401: "the token is missing or wrong; use the whole URL that `fetchline serve` printed",
    403: "it does not answer to this host name; start it with --allow-host",
    503: "it has too many connections",
}

# websockets 11 renamed it.
_Protocol: Any = vars(websockets.client).get("ClientProtocol") or vars(websockets.client)["ClientConnection"]
# Outside the application's loggers, since at DEBUG websockets logs the header with the token.
_quiet = logging.Logger("fetchline", logging.CRITICAL)


class WebSocket:
    def __init__(self, address: Address) -> None:
        uri = parse_uri(f"{'wss' if address.secure else 'ws'}://{address}{address.path}")
        self._protocol = _Protocol(uri, subprotocols=[_SUBPROTOCOL], max_size=_MAX_MESSAGE_BYTES, logger=_quiet)
        self._events: deque[Any] = deque()
        self._fragments: list[bytes] = []
        try:
            self._socket = _open_socket(address)
        except OSError as error:
            refused = isinstance(error, ConnectionRefusedError)
            raise _unreachable(address, "nothing listens there" if refused else _reason(error)) from None
        try:
            self._shake_hands(address)
        except BaseException:
            self.close()
            raise

    def __del__(self) -> None:
        self.close()

    def send(self, message: bytes) -> None:
        self._protocol.send_binary(message)
        self._flush()

    def receive(self, deadline: float | None) -> bytes:
        """Raises TimeoutError at `deadline`, a time by `time.monotonic`."""
        while True:
            frame: Frame = self._next_event(deadline)
            if frame.opcode is Opcode.CLOSE:
                close = self._protocol.close_rcvd
                raise _lost(close.reason, final=close.code in _FINAL_CLOSE_CODES)
            if frame.opcode in (Opcode.PING, Opcode.PONG):
                continue
            self._fragments.append(bytes(frame.data))
            if frame.fin:
                message, self._fragments = b"".join(self._fragments), []
                return message

    def is_silent(self) -> bool:
        """Whether nothing has come, not even the end of the connection."""
        try:
            self.receive(time.monotonic())
        except TimeoutError:
            return True
        except FetchlineError:
            pass
        return False

    def close(self) -> None:
        # Without a closing handshake, which would have to read all that a stream has not taken.
        with suppress(AttributeError, OSError):
            self._socket.close()

    def _shake_hands(self, address: Address) -> None:
        request = self._protocol.connect()
        if address.token:
            request.headers["Authorization"] = f"Bearer {address.token}"
        self._protocol.send_request(request)
        try:
            self._flush()
            status = self._next_event(time.monotonic() + HANDSHAKE_SECONDS).status_code
        except TimeoutError:
            raise _unreachable(address, "it does not answer") from None
        except ConnectionLost:
            raise _unreachable(address, "it gave no answer in HTTP") from None
        if status != 101:
            reason = _REFUSALS.get(status, f"it answered with HTTP status {status}")
            raise _unreachable(address, reason, final=status < 500)
        if self._protocol.handshake_exc is not None or self._protocol.subprotocol != _SUBPROTOCOL:
            raise _unreachable(address, "the server does not speak the Fetchline protocol", final=True)

    def _next_event(self, deadline: float | None) -> Any:
        while not self._events:
            if self._protocol.parser_exc is not None or self._protocol.handshake_exc is not None:
                raise _lost("")
            data = self._read(deadline)
            if data:
                self._protocol.receive_data(data)
            else:
                # websockets 10 fails an assertion after a refusal whose body ends with the connection.
                with suppress(AssertionError):
                    self._protocol.receive_eof()
            self._events.extend(self._protocol.events_received())
            if not data and not self._events:
                raise _lost("")
            # Answers to pings. What has been read counts even if they cannot be sent.
            with suppress(ConnectionLost):
                self._flush()
        return self._events.popleft()

    def _read(self, deadline: float | None) -> bytes:
        while True:
            left = _INTERRUPT_SECONDS if deadline is None else deadline - time.monotonic()
            try:
                self._socket.settimeout(max(0, min(left, _INTERRUPT_SECONDS)))
                return self._socket.recv(_READ_BYTES)
            except OSError as error:
                nothing_yet = isinstance(error, (BlockingIOError, ssl.SSLWantReadError))
                # With an errno, it is the kernel that has given up on the peer.
                if not (nothing_yet or isinstance(error, TimeoutError) and error.errno is None):
                    raise _lost(_reason(error)) from None
            if left <= 0:
                raise TimeoutError("the daemon sent nothing within the timeout")

    def _flush(self) -> None:
        try:
            for data in self._protocol.data_to_send():
                self._socket.settimeout(None)
                self._socket.sendall(data)
        except OSError as error:
            raise _lost(_reason(error)) from None


def _open_socket(address: Address) -> socket.socket:
    plain = socket.create_connection((address.host, address.port), HANDSHAKE_SECONDS)
    plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # So that a daemon which vanished without a word is noticed.
    plain.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for option in ("TCP_KEEPIDLE", "TCP_KEEPINTVL"):
        if hasattr(socket, option):
            plain.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), _KEEP_ALIVE_SECONDS)
    if address.secure:
        return ssl.create_default_context().wrap_socket(plain, server_hostname=address.host)
    return plain


def _reason(error: OSError) -> str:
    return error.strerror or str(error)


def _unreachable(address: Address, reason: str, final: bool = False) -> FetchlineError:
    kind = FetchlineError if final else ConnectionLost
    return kind("UNAVAILABLE", f"cannot connect to the daemon at {address}: {reason}")


def _lost(reason: str, final: bool = False) -> FetchlineError:
    kind = FetchlineError if final else ConnectionLost
    return kind("UNAVAILABLE", f"lost the connection to the daemon{reason and ': '}{reason}")
