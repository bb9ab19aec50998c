"""Running the application on waitress."""

import gc
import logging
import socket
import sys
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from flask import Flask
from waitress import create_server

from mushra_app import limits
from mushra_app.errors import MushraError
from mushra_app.operations.subjects.links import is_local, network_addresses
from mushra_app.web.gate import Channel, Gate
from mushra_app.web.loop import Loop
from mushra_app.web.one_core import on_one_core
from mushra_app.web.pools import RequestPools

DEFAULT_PORT = 8000
_SPARE_FILES = 200


@dataclass(frozen=True)
class Server:
    """A server that is listening already, so that its links work as soon as they are printed."""

    url: str
    """What browsers open, without a final slash."""
    waitress: Any
    loop: Loop

    def run(self) -> None:
        gc.freeze()  # Later collections skip all that was imported, and so hold up no request.
        try:
            with on_one_core():
                self.loop.run(self.waitress)
        except (SystemExit, KeyboardInterrupt):
            self.waitress.task_dispatcher.shutdown()


def bind(host: str, port: int | None) -> socket.socket:
    """Listen on `port`; with None, on the default port or the first free one after it."""
    ports = range(DEFAULT_PORT, DEFAULT_PORT + 20) if port is None else [port]
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for each in ports:
        try:
            return socket.create_server((host, each), family=family, backlog=2048)
        except OSError as error:
            cause = (error.strerror or str(error)).split(" (while")[0]
    raise MushraError(f"Cannot listen on {host}, port {ports[0]}: {cause}. Choose another --port or --host.")


def check_public_url(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.netloc or parts.query or parts.fragment:
        raise MushraError(f"--public-url {url}: give an address such as https://example.org/listening.")
    return url.rstrip("/")


def make_server(app: Flask, listener: socket.socket, public_url: str | None = None) -> Server:
    """`public_url` is the address of a proxy in front: it sets the scheme and the path of every link."""
    host, port = listener.getsockname()[:2]
    if host in ("0.0.0.0", "::"):
        # Phones rarely know a computer by its name. A socket for IPv6 takes no IPv4.
        host = next(iter(network_addresses() if host == "0.0.0.0" else ()), socket.gethostname())
    url = public_url or (f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}")
    parts = urlsplit(url)
    app.config.update(PUBLIC_URL=public_url, NETWORK_URL=None if is_local(url) else url)
    # A queue of requests is normal in a crowd, and waitress would warn of each.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    loop = Loop()
    server = create_server(
        Gate(app, parts.netloc if public_url else None),
        map=loop,
        sockets=[listener],
        url_scheme=parts.scheme,
        url_prefix=parts.path,
        _dispatcher=RequestPools(),
        connection_limit=raise_connection_limit(),
        channel_timeout=60,
        recv_bytes=2**16,
        max_request_header_size=limits.MAX_HEADER_BYTES,
        max_request_body_size=sys.maxsize,  # The gate decides.
        ident="mushra-lab",
    )
    server.channel_class = Channel
    return Server(url, server, loop)


def raise_connection_limit() -> int:
    """Returns the limit. A connection may hold a file open too, and the database needs descriptors left."""
    if sys.platform == "win32":
        return 500  # Windows has only select(), which stops at 512.
    import resource

    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 2 * limits.MAX_CONNECTIONS + _SPARE_FILES
    if 0 <= allowed < wanted:
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(wanted, most) if most >= 0 else wanted, most))
        allowed = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        return max(20, (allowed - _SPARE_FILES) // 2)
    return limits.MAX_CONNECTIONS
