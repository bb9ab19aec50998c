"""Scripts and styles, answered from memory before Flask is asked, and compressed.

Their addresses hold a digest of them all, so browsers keep them and still see an upgrade.
"""

import gzip
import hashlib
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path, PurePosixPath
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from mushra_app.web.joining import join_modules

JOINED = "joined/"
"""In place of `js/`, it names a module together with all that it imports."""

# Windows' registry may have other types, and modules then fail.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_compressed = lru_cache(maxsize=256)(gzip.compress)


class StaticFiles:
    """Wraps the application, which gets every other request."""

    def __init__(self, app: WSGIApplication, folder: Path, headers: Mapping[str, str]) -> None:
        paths = sorted(filter(Path.is_file, folder.rglob("*")))
        self._files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
        self.prefix = f"/static/{hashlib.sha256(b''.join(self._files.values())).hexdigest()[:10]}"
        self._app = app
        lasting = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
        self._headers = list({**headers, **lasting}.items())

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path, method = environ.get("PATH_INFO", ""), environ["REQUEST_METHOD"]
        if not path.startswith(f"{self.prefix}/") or method not in ("GET", "HEAD"):
            return self._app(environ, start_response)
        name = path[len(self.prefix) + 1 :]
        body, kind = self._body(name), _TYPES.get(PurePosixPath(name).suffix)
        if body is None or kind is None:
            return self._app(environ, start_response)
        headers = [*self._headers, ("Content-Type", f"{kind}; charset=utf-8")]
        if "gzip" in environ.get("HTTP_ACCEPT_ENCODING", ""):
            body = _compressed(body)
            headers.append(("Content-Encoding", "gzip"))
        start_response("200 OK", [*headers, ("Content-Length", str(len(body)))])
        return [body] if method == "GET" else []

    def _body(self, name: str) -> bytes | None:
        module = f"js/{name.removeprefix(JOINED)}"
        if name not in self._files and name.startswith(JOINED) and module in self._files:
            self._files[name] = join_modules(module, lambda each: self._files[each].decode()).encode()
        return self._files.get(name)
