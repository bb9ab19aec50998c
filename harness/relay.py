"""A relay on loopback in front of a server, which counts what the server sends."""

import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


class _Connection(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.server.upstream)) as upstream:
            threading.Thread(target=self._pass, args=(self.request, upstream), daemon=True).start()
            self._pass(upstream, self.request)

    def _pass(self, source, sink):
        with suppress(OSError):
            while data := source.recv(2**16):
                if sink is self.request:
                    self.server.sent.append(len(data))
                else:
                    self.server.asked.append(data)
                sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)


@contextmanager
def relay(upstream):
    """Yields an object with its `url`, the bytes that were `asked`, and the sizes that were `sent` back."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Connection) as server:
        server.daemon_threads, server.upstream, server.sent, server.asked = True, upstream, [], []
        server.url = f"http://127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
