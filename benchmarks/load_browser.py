"""As much of a browser as the server can tell: cookies, a cache, and up to six connections kept alive.

It is written on bare sockets because it shares the cores with the server, and has to drop hundreds of
megabytes of sound a second.
"""

import asyncio
import gzip
import re
import socket
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from urllib.parse import urljoin

CONNECTIONS = 6
TIMEOUT_S = 15
_SCRATCH = memoryview(bytearray(2**20))
_IMPORTS = re.compile(rb'^import [^;]*?"(\.[^"]+)";', re.M)


@dataclass
class Tally:
    """Seconds for each request, by its kind, from the wish to send it to the last byte of the answer."""

    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    received_bytes: int = 0


@dataclass(frozen=True)
class Reply:
    status: int
    location: str
    """Where a redirect leads, or where a form's script is told to go."""
    body: bytes

    @property
    def text(self) -> str:
        return _unpacked(self.body).decode()


def _unpacked(body: bytes) -> bytes:
    return gzip.decompress(body) if body.startswith(b"\x1f\x8b") else body


@cache
def _imports(script: bytes) -> list[str]:
    return [name.decode() for name in _IMPORTS.findall(_unpacked(script))]


class Browser:
    def __init__(self, ports: Iterator[int], tally: Tally) -> None:
        """Each new connection goes to the next of `ports`, as a proxy would deal them out."""
        self.ports, self.tally = ports, tally
        self.requests = 0
        self.draft_s = 0
        """The time between drafts that the server last asked for."""
        self.cache: set[str] = set()
        self._cookies: dict[str, str] = {}
        self._idle: list[socket.socket] = []
        self._hanging: list[socket.socket] = []
        self._slots = asyncio.Semaphore(CONNECTIONS)

    async def open(self, path: str, form: str | None = None, kind: str = "page") -> tuple[str, str]:
        """Follow redirects and load styles and scripts. Returns the page's path and text."""
        if form is None:
            reply = await self.request("training" if path.endswith("training") else kind, "GET", path)
        else:
            reply = await self.request(kind, "POST", path, form, "application/x-www-form-urlencoded")
        if reply.location:
            return await self.open(reply.location)
        await self.fetch_all("static", re.findall(r'(?:href|src)="(/static/[^"]+)"', reply.text))
        return path, reply.text

    async def fetch_all(self, kind: str, paths: list[str]) -> None:
        new = [path for path in dict.fromkeys(paths) if path not in self.cache]
        self.cache.update(new)
        replies = await asyncio.gather(*(self.request(kind, "GET", path) for path in new))
        imported = [
            urljoin(path, name)
            for path, reply in zip(new, replies, strict=True)
            for name in _imports(reply.body)
        ]
        if imported:
            await self.fetch_all(kind, imported)

    async def request(
        self, kind: str, method: str, path: str, body: str = "", content_type: str = "application/json"
    ) -> Reply:
        """Raises on any failure but that of a kept connection, which a browser replaces unseen."""
        head = self._head(method, path, body, content_type)
        start, reply = time.perf_counter(), None
        async with self._slots, asyncio.timeout(TIMEOUT_S):
            while reply is None:
                reused = bool(self._idle)
                connection = self._idle.pop() if reused else await self._connect()
                try:
                    reply = await self._exchange(connection, f"{head}\r\n{body}".encode())
                except BaseException as error:
                    connection.close()
                    if isinstance(error, asyncio.CancelledError):  # It timed out, and must count as slow.
                        self.tally.seconds[kind].append(time.perf_counter() - start)
                    if not (reused and isinstance(error, ConnectionError)):
                        raise
        self._idle.append(connection)
        self.requests += 1
        self.tally.seconds[kind].append(time.perf_counter() - start)
        if reply.status >= 400:
            raise RuntimeError(f"{kind}: status {reply.status}")
        return reply

    async def break_off(self, path: str, body: str) -> None:
        """Send half of a save on a line that then drops. The server is not told, so the connection hangs."""
        self._hanging.append(connection := await self._connect())
        request = f"{self._head('PUT', path, body, 'application/json')}\r\n{body[: len(body) // 2]}"
        await asyncio.get_running_loop().sock_sendall(connection, request.encode())

    def _head(self, method: str, path: str, body: str, content_type: str) -> str:
        head = f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAccept-Encoding: gzip\r\n"
        head += f"Cookie: {'; '.join(self._cookies.values())}\r\n"
        if body:
            head += f"Content-Type: {content_type}\r\nContent-Length: {len(body)}\r\n"
        return head + "X-Form: script\r\n" * (method == "POST")

    async def _connect(self) -> socket.socket:
        connection = socket.socket()
        connection.setblocking(False)
        await asyncio.get_running_loop().sock_connect(connection, ("127.0.0.1", next(self.ports)))
        return connection

    async def _exchange(self, connection: socket.socket, request: bytes) -> Reply:
        loop = asyncio.get_running_loop()
        await loop.sock_sendall(connection, request)
        received = b""
        while b"\r\n\r\n" not in received:
            received += (part := await loop.sock_recv(connection, 2**14))
            if not part:
                raise ConnectionResetError
        head, _, body = received.partition(b"\r\n\r\n")
        fields = (line.partition(":") for line in head.decode().split("\r\n")[1:])
        lines = [(name.lower(), value.strip()) for name, _, value in fields]
        headers = dict(lines)
        self.draft_s = int(headers.get("x-draft-seconds", self.draft_s))
        for cookie in (value.split(";")[0] for name, value in lines if name == "set-cookie"):
            self._cookies[cookie.split("=")[0]] = cookie
        sound, left = headers["content-type"].startswith("audio"), int(headers["content-length"]) - len(body)
        self.tally.received_bytes += int(headers["content-length"])
        buffer = _SCRATCH if sound else memoryview(bytearray(left))
        while left:
            if not (count := await loop.sock_recv_into(connection, buffer)):
                raise RuntimeError("an answer was cut short")
            body += b"" if sound else buffer[:count]
            left -= count
        return Reply(
            int(head[9:12]), headers.get("x-next", headers.get("location", "")), b"" if sound else body
        )

    def close(self) -> None:
        for connection in (*self._idle, *self._hanging):
            connection.close()
