"""The servers that the crowd can be sent to: ours, and the same application on two others."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import psutil
from werkzeug.wsgi import FileWrapper

from harness.postgres import DEBIAN_FOLDERS, Postgres
from harness.servers import free_port
from mushra_app import limits
from mushra_app.jobs.dispatcher import dispatching
from mushra_app.storage.engine import URL_VARIABLE
from mushra_app.web.app import create_app
from mushra_app.web.server import raise_connection_limit

_FACTORY = "benchmarks.load_servers:application"
_COMMANDS = {
    "ours": "mushra_app serve --port {port}",
    "waitress": "waitress --listen 127.0.0.1:{port} --threads 4 --backlog 2048 --asyncore-use-poll "
    f"--connection-limit {limits.MAX_CONNECTIONS} --call {_FACTORY}",
    "granian": "granian --host 127.0.0.1 --port {port} --interface wsgi --http 1 --blocking-threads 4 "
    f"--backlog 2048 --backpressure {limits.MAX_CONNECTIONS} --factory {_FACTORY}",
}
KINDS = tuple(_COMMANDS)
_START_S = 180
_RUNNING = ExitStack()
"""Holds the thread that runs jobs, until the server is killed."""


@dataclass(frozen=True)
class Started:
    port: int
    process: psutil.Process
    """The one that answers requests."""


def application() -> WSGIApplication:
    """Granian has no way of its own to send a file, and werkzeug's blocks of 8 kB would be unfair to it."""
    app = create_app(Path(os.environ["MUSHRA_DATA"]))
    _RUNNING.enter_context(dispatching(app))

    def call(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        environ.setdefault("wsgi.file_wrapper", lambda file, _size: FileWrapper(file, 2**22))
        return app(environ, start_response)

    return call


@contextmanager
def serving(kind: str, data: Path) -> Iterator[Started]:
    raise_connection_limit()  # For the crowd, and for the servers, which inherit it.
    port = free_port()
    command = [sys.executable, "-m", *_COMMANDS[kind].format(port=port).split()]
    log = data.parent / f"server-{port}.log"
    with log.open("wb") as out:
        process = psutil.Popen(
            command, stdout=out, stderr=subprocess.STDOUT, env=os.environ | {"MUSHRA_DATA": str(data)}
        )
    try:
        deadline = time.monotonic() + _START_S
        while not _answers(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise SystemExit(f"The server did not start:\n{log.read_text(errors='replace')}")
            time.sleep(0.2)
        family = (process, *process.children()) if kind == "granian" else (process,)
        yield Started(port, max(family, key=lambda each: each.memory_info().rss))
    finally:
        with suppress(psutil.NoSuchProcess):
            for each in (*process.children(recursive=True), process):
                each.kill()
        process.wait()


@contextmanager
def postgres() -> Iterator[None]:
    """Point this process and its children at a new PostgreSQL, which syncs as one in service does."""
    initdb = shutil.which("initdb", path=os.pathsep.join([*map(str, DEBIAN_FOLDERS), os.environ["PATH"]]))
    if initdb is None:
        raise SystemExit("PostgreSQL is not installed.")
    with tempfile.TemporaryDirectory(prefix="mushra-postgres-") as folder:
        cluster = Postgres(Path(folder), initdb, durable=True)
        cluster.start()
        try:
            os.environ[URL_VARIABLE] = cluster.new_database()
            yield
        finally:
            cluster.crash()


def _answers(port: int) -> bool:
    with suppress(OSError), closing(HTTPConnection("127.0.0.1", port, timeout=_START_S)) as connection:
        connection.request("GET", "/health")
        return connection.getresponse().status == 200
    return False
