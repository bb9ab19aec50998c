"""An experimenter in the console: on Flask's test client, or in Chromium."""

import html
import io
import json
import re
import zipfile

from mushra_app.console.access import get_access
from mushra_app.jobs import claims
from mushra_app.jobs.attempt import write_order
from mushra_app.jobs.dispatcher import settle
from mushra_app.jobs.kinds import LANES
from mushra_app.jobs.queue import find_job
from mushra_app.jobs.worker import work
from mushra_app.storage.studies import get_study

PASSWORD = "a long password"


def folder_files(folder, prefix=None):
    """A folder as a browser would send it: contents by path, starting with the folder's name."""
    prefix = f"{folder.name}/" if prefix is None else prefix
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {prefix + path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def words(response):
    """What a page says, without its markup."""
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def run_jobs(app):
    """Do every queued job in this process."""
    while True:
        with app.app_context():
            job = next(filter(None, map(claims.take, LANES)), None)
            if job is None:
                return
            folder = write_order(job)
        outcome = json.loads(json.dumps(work(folder)))
        with app.app_context():
            settle(job, folder, outcome)


def sign_in(page, server):
    """Follow the link that a `harness.servers.Server` printed. Returns the console's address."""
    page.goto(re.search(r"Console: (\S+)", server.output)[1])
    for field in page.locator("[type=password]").all():
        field.fill(PASSWORD)
    page.locator("main button").click()
    page.get_by_role("heading", name="Studies").wait_for()
    return page.url


class Experimenter:
    """A path without a leading slash is within the console."""

    def __init__(self, app, *, signed_in=True):
        self.app, self.client = app, app.test_client()
        self.get("sign-in")
        if signed_in:
            with app.app_context():
                token = get_access().setup_token
            page = self.post(f"welcome/{token}" if token else "sign-in", password=PASSWORD, again=PASSWORD)
            assert page.request.path == "/console/", page.text

    def _seen(self, response):
        response.get_data()
        response.close()
        if found := re.search(rb'name="csrf-token" content="(.*?)"', response.data):
            self.csrf = found[1].decode()
        return response

    def get(self, path):
        return self._seen(self.client.get(_url(path), follow_redirects=True))

    def post(self, path, form=None, /, **more):
        data = {"csrf_token": self.csrf, **(form or {}), **more}
        return self._seen(self.client.post(_url(path), data=data, follow_redirects=True))

    def send(self, method, path, **options):
        """As the page's scripts do."""
        return self.client.open(_url(path), method=method, headers={"X-CSRFToken": self.csrf}, **options)

    def upload(self, files):
        begun = self.send("POST", "uploads", json=[[name, len(content)] for name, content in files.items()])
        assert begun.status_code == 200, begun.json
        whole, size = b"".join(files.values()), begun.json["pieceBytes"]
        for start in range(0, len(whole), size):
            url = f"{begun.json['url']}/{start // size}"
            assert self.send("PUT", url, data=whole[start : start + size]).status_code == 204
        return begun.json["token"]

    def work(self):
        run_jobs(self.app)

    def run(self, path, form=None, /, **more):
        """Post a form that starts a job, do the job, and return the page that follows."""
        started = self.post(path, form, **more)
        assert "/jobs/" in started.request.path, words(started)
        self.job_url = started.request.path
        self.work()
        return self.get(started.request.full_path)

    @property
    def job(self):
        """The last one that was `run`."""
        with self.app.app_context():
            return find_job(self.job_url.split("/")[-2])

    def file(self, name):
        response = self.get(f"{self.job_url}files/{name}")
        assert response.status_code == 200, self.job.outcome
        return response.data

    def study(self, name="study"):
        with self.app.app_context():
            return get_study(name)

    def at(self, page="", name="study"):
        """The path of one of a study's pages."""
        return f"studies/{self.study(name).key}/{page}"


def _url(path):
    return path if path.startswith("/") else f"/console/{path}"
