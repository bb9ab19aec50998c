"""The console served from a thread of the test's own process, whose jobs the test does when it chooses."""

import logging
import threading
from contextlib import contextmanager
from types import SimpleNamespace

from werkzeug.serving import make_server

from harness.experimenters import run_jobs, sign_in
from mushra_app.console.access import get_access
from mushra_app.storage.database import db
from mushra_app.web.app import create_app


@contextmanager
def hosted(page, data_dir):
    """Signs `page` in, and yields the application."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    app = create_app(data_dir)
    server = make_server("127.0.0.1", 0, app, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        with app.app_context():
            link = f"http://127.0.0.1:{server.port}/console/welcome/{get_access().setup_token}"
        sign_in(page, SimpleNamespace(output=f"Console: {link}"))
        yield app
    finally:
        page.close()
        server.shutdown()
        server.server_close()
        with app.app_context():
            db.engine.dispose()


def await_jobs(page, app):
    """Do the jobs that the page is waiting for, and let it notice by itself."""
    page.locator("[data-reloads]").first.wait_for()
    with page.expect_navigation():
        run_jobs(app)
