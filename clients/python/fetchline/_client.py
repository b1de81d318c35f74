from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from . import messages as m
from ._address import Address, find_local_daemon
from ._arguments import FilePath, Settings, assignments, count, optional_count, texts
from ._errors import expect, invalid
from ._link import Link
from ._run import Run
from ._uploads import upload
from ._workloads import GuestFiles, Workload, content_of, guest_files, with_workloads


def connect(url: str | None = None, *, reconnect: float = 60) -> Client:
    """Connects to the URL that `fetchline serve` printed, or else to your newest daemon on this machine.

    `reconnect` is for how many seconds to keep trying after each loss of the connection.
    """
    if isinstance(reconnect, bool) and reconnect or not reconnect >= 0:
        raise invalid("reconnect is a number of seconds, or 0 for never")
    return Client(Link(find_local_daemon() if url is None or url == "local" else Address(url), reconnect))


class Client:
    """A client of one daemon; see `connect`. Its calls block, and several threads may make them."""

    def __init__(self, link: Link) -> None:
        self._link = link

    def submit(
        self,
        *workloads: Workload,
        parameters: Settings = (),
        machine: str | Mapping[str, Any] | None = None,
        settings: Settings = (),
        changes: Mapping[int, Settings] | None = None,
        arguments: Iterable[object] = (),
        environment: Settings = (),
        files: GuestFiles = (),
        stdin: bytes | FilePath | None = None,
        keep_input_open: bool = False,
        fast_forward: int | Literal["roi"] = 0,
        warmup: int = 0,
        instructions: int | None = None,
        cycles: int | None = None,
        seed: int | None = None,
        functional: bool = False,
        check: bool = False,
        cloudsuite: bool = False,
        wrap: bool = False,
        name: str = "",
        paused: bool = False,
        pace: float = 0,
        sample_cycles: int | None = None,
        timeline: bool = False,
        save_snapshot: bool = False,
        memory_bytes: int | None = None,
    ) -> Run:
        """Starts a run, and returns once the daemon has loaded its workloads.

        A workload is a program, a trace, a YAML scenario or load, a snapshot, or the name of a bundled one.
        Several make a mix. docs/python.md describes the options.
        """
        recipe = m.RunRecipe(
            parameters=assignments(parameters),
            preset=machine if isinstance(machine, str) else "",
            machine_json="" if machine is None or isinstance(machine, str) else _machine_json(machine),
            settings=assignments(settings),
            changes=tuple(
                m.Change(cycle=count("a change's cycle", cycle), settings=assignments(change))
                for cycle, change in sorted((changes or {}).items())
            ),
            guest_arguments=texts(arguments),
            environment=(
                tuple(f"{key}={value}" for key, value in environment.items())
                if isinstance(environment, Mapping)
                else texts(environment)
            ),
            fast_forward=0 if fast_forward == "roi" else count("fast_forward", fast_forward),
            fast_forward_to_region=fast_forward == "roi",
            warmup=count("warmup", warmup),
            instructions=optional_count("instructions", instructions, 1),
            seed=optional_count("seed", seed),
            functional=functional,
            check=check,
            cloudsuite=cloudsuite,
            wrap=wrap,
            files=guest_files(self._link, files),
        )
        create = m.CreateRequest(
            recipe=recipe,
            cycles=optional_count("cycles", cycles, 1),
            name=name,
            paused=paused,
            cycles_per_second=pace,
            sample_cycles=optional_count("sample_cycles", sample_cycles, 1) or 0,
            timeline=timeline,
            save_snapshot=save_snapshot,
            memory_bytes=optional_count("memory_bytes", memory_bytes, 1) or 0,
            keep_input_open=keep_input_open,
            input_sha256="" if stdin is None else self.upload(stdin),
        )
        reply = self.request(m.Request(create=with_workloads(self._link, create, workloads)))
        return Run(self._link, expect(reply.run))

    def get(self, run_id: str) -> Run:
        return Run(self._link, expect(self._read(m.Request(get=m.GetRequest(run_id=run_id))).run))

    def runs(self, limit: int | None = None) -> list[Run]:
        """Oldest first; with `limit`, only the newest so many."""
        request = m.Request(list=m.ListRequest(limit=optional_count("limit", limit, 1) or 0))
        return [Run(self._link, info) for info in expect(self._read(request).list).runs]

    def catalogue(self) -> dict[str, list[dict[str, Any]]]:
        """The daemon's "machines", "workloads", "prefetchers", "throttles" and "settings"."""
        document = expect(self._read(m.Request(catalogue=m.CatalogueRequest())).document)
        return dict(json.loads(document.json))

    def upload(self, source: FilePath | bytes) -> str:
        """Returns the content's SHA-256. `submit` uploads what it needs, but for the traces of a snapshot."""
        return upload(self._link, content_of(source))

    def request(self, request: m.Request) -> m.Response:
        """Sends one request of the protocol as it is. To attach, use `Run.events`."""
        if request.attach is not None:
            raise invalid("attach through Run.events")
        return self._link.request(request)

    def close(self) -> None:
        """Ends its streams too. Runs go on without their client."""
        self._link.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        link = self._link
        return f"<Client of Fetchline {link.hello.release} at {link.address}{', closed' if link.is_closed else ''}>"

    def _read(self, request: m.Request) -> m.Response:
        return self._link.request(request, repeatable=True)


def _machine_json(machine: object) -> str:
    if not isinstance(machine, Mapping):
        raise invalid('machine is the name of a preset, or a whole machine such as result.data["machine"]')
    return json.dumps(dict(machine))
