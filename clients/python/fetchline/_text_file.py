"""Files that people typed, read by the rules of src/kernel/text-file.ts."""
import codecs
import re
from pathlib import Path

from ._errors import file_errors, invalid

_MAX_BYTES = 1024 * 1024


def read_text(path: Path) -> str:
    """UTF-8 or UTF-16, with or without a BOM."""
    with file_errors(f"read {path}"), path.open("rb") as file:
        data = file.read(_MAX_BYTES + 1)
    if len(data) > _MAX_BYTES:
        raise invalid(f"cannot read {path}: it is larger than the limit of 1 MiB")
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[:error.start].decode(encoding).count("\n") + 1
        raise invalid(f"cannot read {path}: line {line} is not valid {encoding}; save the file as UTF-8") from None
    if "\0" in text:
        raise invalid(f"cannot read {path}: it is not text; save it as UTF-8")
    # Ctrl-Z is the end-of-file mark that some Windows tools still append.
    return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))


def encoding_of(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "UTF-16"
    # Without a BOM, UTF-16 shows by the zero upper bytes of its ASCII characters.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) <= len(data) / 4:
        return "UTF-8"
    return "UTF-16-LE" if odd > even else "UTF-16-BE"
