"""Where a daemon is. Nothing here shows a URL, since it holds the token."""
import json
import os
import re
import socket
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qs, quote, urlsplit

from ._errors import FetchlineError, invalid

_PROBE_SECONDS = 2
_SECURE = {"http": False, "ws": False, "https": True, "wss": True}


class Address:
    """The parts of a URL that `fetchline serve` printed."""

    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url.strip())
            self.secure = _SECURE[parts.scheme]
            self.host = (parts.hostname or "").encode("idna").decode()
            self.port = parts.port or (443 if self.secure else 80)
            self.path = quote(parts.path, safe="/%") or "/"
            self.token = parse_qs(parts.query).get("token", [""])[0]
            if re.fullmatch(r"[\w.:-]+", self.host) and re.fullmatch(r"[!-~]*", self.token):
                return
        except (KeyError, ValueError):
            pass
        raise invalid("that is no daemon's URL; give it as `fetchline serve` printed it, from http:// on")

    def __repr__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def find_local_daemon() -> Address:
    """The live daemon that this user started last, from the files that src/daemon/discovery.ts writes."""
    state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
    for path in sorted((state / "fetchline" / "daemons").glob("*"), key=_modified, reverse=True):
        with suppress(OSError, ValueError, KeyError, TypeError, OverflowError, FetchlineError):
            record = json.loads(path.read_bytes())
            address = Address(str(record["url"]))
            # On Windows, signal 0 is Ctrl-C.
            if os.name == "posix":
                os.kill(record["pid"], 0)
            socket.create_connection((address.host, address.port), _PROBE_SECONDS).close()
            return address
    raise FetchlineError(
        "UNAVAILABLE", "no daemon of yours is running here; start one with `fetchline serve`, or give a URL"
    )


def _modified(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return 0
