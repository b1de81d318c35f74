import hashlib
import io
from pathlib import Path
from typing import BinaryIO

from . import messages as m
from ._connection import Connection
from ._errors import FetchlineError, expect, file_errors, invalid
from ._link import Link

_CHUNK_BYTES = 1024 * 1024
_OTHER_FIELDS_BYTES = 256


def chunk_bytes(link: Link) -> int:
    return min(_CHUNK_BYTES, link.hello.max_frame_bytes - _OTHER_FIELDS_BYTES)


def upload(link: Link, source: Path | bytes) -> str:
    """Returns the hash by which the daemon knows the content. A file is never held in memory."""
    if isinstance(source, bytes):
        return _upload(link, io.BytesIO(source), "the data")
    with file_errors(f"read {source}"):
        if source.exists() and not source.is_file():
            raise invalid(f"{source} is not a regular file")
        with source.open("rb") as file:
            return _upload(link, file, str(source))


def _upload(link: Link, file: BinaryIO, name: str) -> str:
    size = file.seek(0, io.SEEK_END)
    limit = link.hello.max_upload_bytes
    if size > limit:
        raise FetchlineError("LIMIT_EXCEEDED", f"{name} exceeds the daemon's limit of {limit:,} bytes")
    file.seek(0)
    digest = hashlib.sha256()
    while chunk := file.read(_CHUNK_BYTES):
        digest.update(chunk)
    sha256 = digest.hexdigest()

    def send(connection: Connection) -> str:
        file.seek(0)
        # The first request has no data, and so asks whether the daemon has the file already.
        request = m.UploadRequest(sha256=sha256, size=size)
        while not expect(connection.ask(m.Request(upload=request)).upload).complete:
            offset = file.tell()
            request = m.UploadRequest(sha256=sha256, size=size, offset=offset, data=file.read(chunk_bytes(link)))
            if not request.data:
                raise invalid(f"{name} became shorter while it was being uploaded")
        return sha256

    return link.use(send, repeatable=True)
