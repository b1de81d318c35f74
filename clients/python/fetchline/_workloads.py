"""What a run is to execute, and how that reaches the daemon."""
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from . import messages as m
from ._arguments import FilePath
from ._errors import file_errors, invalid
from ._link import Link
from ._text_file import encoding_of, read_text
from ._uploads import upload

_HEAD_BYTES = 64 * 1024
_SNAPSHOT_MAGIC = b"Fetchline snapshot\n"
_SCRIPT_SUFFIXES = (".ts", ".mts", ".js", ".mjs")
_YAML_SUFFIXES = (".yaml", ".yml")
# Every scenario and load has this key.
_FORMAT_KEY = re.compile(r"\bformat[\"']?[ \t]*:", re.IGNORECASE)


@dataclass(frozen=True)
class Yaml:
    """A scenario or load that is not in a file."""

    text: str
    name: str = "scenario"


@dataclass(frozen=True)
class _Snapshot:
    path: Path


Workload: TypeAlias = FilePath | Yaml
GuestFiles: TypeAlias = Mapping[str, FilePath | bytes] | Iterable[FilePath]


def with_workloads(link: Link, create: m.CreateRequest, workloads: Sequence[Workload]) -> m.CreateRequest:
    """Completes the request's recipe, or puts a snapshot in its place."""
    recipe = create.recipe or m.RunRecipe()
    found = [_identify(workload) for workload in workloads]
    names = [workload for workload in found if isinstance(workload, str)]
    paths = [workload for workload in found if isinstance(workload, Path)]
    if len(names) == len(found):
        return replace(create, recipe=replace(recipe, bundled=names))
    if len(paths) == len(found):
        hashes = {path: upload(link, path) for path in dict.fromkeys(paths)}
        uploads = [m.NamedUpload(name=path.name, sha256=hashes[path]) for path in paths]
        return replace(create, recipe=replace(recipe, workloads=uploads))
    if len(found) == 1 and isinstance(found[0], Yaml):
        return replace(create, recipe=replace(recipe, yaml=m.NamedText(name=found[0].name, text=found[0].text)))
    if len(found) == 1 and isinstance(found[0], _Snapshot):
        if recipe != m.RunRecipe():
            raise invalid("a snapshot holds its machine, arguments, files, seed and instruction counts; give none")
        return replace(create, recipe=None, snapshot=m.SnapshotSource(sha256=upload(link, found[0].path)))
    hint = f' ("{names[0]}" is no file)' if names else ""
    raise invalid(f"a mix is of programs and traces, or of bundled workloads; YAML and snapshots run alone{hint}")


def guest_files(link: Link, files: GuestFiles) -> tuple[m.NamedUpload, ...]:
    """A file that is given no name has the one by which it was given."""
    sources: Iterable[tuple[str, FilePath | bytes]]
    if isinstance(files, Mapping):
        sources = files.items()
    else:
        paths: Iterable[FilePath] = [files] if isinstance(files, (str, os.PathLike)) else files
        sources = ((Path(path).as_posix(), path) for path in paths)
    return tuple(m.NamedUpload(name=name, sha256=upload(link, content_of(source))) for name, source in sources)


def content_of(source: FilePath | bytes) -> Path | bytes:
    return source if isinstance(source, bytes) else Path(source).expanduser()


def _identify(workload: Workload) -> str | Path | Yaml | _Snapshot:
    """A string stays one if it is the name of a bundled workload. A file of that name comes first."""
    if isinstance(workload, Yaml):
        return workload
    if not isinstance(workload, (str, os.PathLike)):
        raise invalid(f"a workload is a path or a name, not a {type(workload).__name__}; for a mix, submit(*workloads)")
    if isinstance(workload, str) and "\n" in workload:
        raise invalid("a workload is a file or a name; give a scenario's text as fetchline.Yaml(text)")
    if isinstance(workload, str) and re.fullmatch(r"[\w:-]+", workload) and not os.path.isfile(workload):
        return workload
    path = Path(workload).expanduser()
    with file_errors(f"read {path}"):
        if path.exists() and not path.is_file():
            raise invalid(f"{path} is not a regular file")
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    if head.startswith(_SNAPSHOT_MAGIC):
        return _Snapshot(path)
    if path.suffix.lower() in _SCRIPT_SUFFIXES:
        raise invalid(f"{path} is a script, which needs Node; use `fetchline run --daemon`, or write it in YAML")
    text = head.decode(encoding_of(head), "replace")
    is_typed = "\0" not in text and not text.startswith("Fetchline ") and _FORMAT_KEY.search(text)
    return Yaml(read_text(path), path.name) if is_typed or path.suffix.lower() in _YAML_SUFFIXES else path
