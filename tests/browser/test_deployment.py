"""The nginx configuration of docs/deployment.md, run as it stands there but for its ports and files."""

import http.client
import re
import socket
import ssl
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect

from harness.servers import Server, exported
from harness.sitting import press, rate, ready, scores_by_trial, to_first_trial
from harness.studies import make_study
from tests.databases import free_port, program
from tests.faults.crowd import retry_while_down

PAGE = Path(__file__).parents[2] / "docs" / "deployment.md"
VISITOR = "127.0.0.77"


@contextmanager
def nginx(port, upstream_port, prefix):
    """Yields the folder of its logs."""
    binary, site = (
        program("nginx", "/usr/sbin"),
        re.search(r"```nginx\n(.*?)```", PAGE.read_text("utf-8"), re.S)[1],
    )
    with tempfile.TemporaryDirectory(prefix="mushra-nginx-") as folder:
        Path(folder).chmod(0o755)  # Started by root, its workers are another user.
        for stated, here in {
            "127.0.0.1:8000": f"127.0.0.1:{upstream_port}",
            "listen 443": f"listen 127.0.0.1:{port}",
            "listen 80": f"listen 127.0.0.1:{free_port()}",
            "/etc/letsencrypt/live/example.org": folder,
            "/var/log/nginx": folder,
            "location / ": f"location {prefix}/ ",
        }.items():
            assert stated in site
            site = site.replace(stated, here)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
        main = f"daemon off; pid {folder}/pid; error_log {folder}/error.log info; events {{}}"
        Path(folder, "nginx.conf").write_text(
            f"{main} http {{ access_log {folder}/all.log; {paths} {site} }}"
        )
        certify = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
        certify += " -addext subjectAltName=IP:127.0.0.1 -keyout privkey.pem -out fullchain.pem"
        subprocess.run([program("openssl"), *certify.split()], cwd=folder, check=True, capture_output=True)
        with subprocess.Popen([binary, "-c", f"{folder}/nginx.conf", "-e", "stderr"]) as process:
            try:
                retry_while_down(
                    lambda: process.poll() or socket.create_connection(("127.0.0.1", port)).close() or 1
                )
                yield Path(folder)
            finally:
                process.terminate()


def visit(folder, port, path):
    context = ssl.create_default_context(cafile=folder / "fullchain.pem")
    options = {"context": context, "source_address": (VISITOR, 0), "timeout": 60}
    with closing(http.client.HTTPSConnection("127.0.0.1", port, **options)) as connection:
        connection.request("GET", path)
        with connection.getresponse() as reply:
            return reply.status, reply.headers


@pytest.mark.parametrize("prefix", ["", "/listening"])
def test_a_subject_and_the_console_behind_nginx(new_page, tmp_path, prefix):
    port, page, strays = free_port(), new_page(ignore_https_errors=True), []
    public = f"https://127.0.0.1:{port}{prefix}"
    page.on(
        "response", lambda got: (got.status >= 400 or not got.url.startswith(public)) and strays.append(got)
    )
    server = Server(
        tmp_path / "data", make_study(tmp_path / "study", settings="anchors: []"), "--public-url", public
    )
    server.port = free_port()
    with nginx(port, server.port, prefix) as folder:
        with server:
            rate(to_first_trial(page, server.link), [100, 0, 35])
            press(page, "Next")
            assert ready(page).url.endswith("/part1-trial-2")

            page.goto(re.search(r"https://\S+/console/welcome/\w+", server.output)[0])
            for field in page.locator("input[type=password]").all():
                field.fill("long enough")
            with page.expect_navigation():
                page.keyboard.press("Enter")
            page.get_by_role("link", name="study", exact=True).click()
            expect(page.locator("main")).to_contain_text(server.link)

            status, headers = visit(folder, port, f"{prefix}/health")
            assert status == 200 and "default-src 'self'" in headers["Content-Security-Policy"]
            assert visit(folder, port, f"{prefix}/console")[1]["Location"] == f"{public}/console/"
        assert visit(folder, port, f"{prefix}/health")[0] == 502
        retry_while_down(lambda: " 502 " in (folder / "mushra.log").read_text())
        logs = "".join(path.read_text() for path in folder.glob("*.log")) + server.output

    assert VISITOR not in logs and not strays
    cookies = page.context.cookies()
    assert len(cookies) == 3
    for cookie in cookies:
        assert cookie["secure"] and cookie["httpOnly"] and cookie["sameSite"] == "Lax"
        assert cookie["path"].startswith((f"{prefix}/s/", f"{prefix}/console"))
    assert scores_by_trial(exported(server.data, "study")) == {("overall", 1): [100, 0, 35]}


def test_a_laptop_behind_a_tunnel_whose_address_changes(new_page, tmp_path):
    """The command is the page's own, and nginx stands in for the tunnel."""
    stated = re.search(
        r"^mushra serve my-study (--port 8000 --public-url) https", PAGE.read_text("utf-8"), re.M
    )
    own, code, study = free_port(), None, make_study(tmp_path / "study", settings="anchors: []")
    for number in (1, 2):
        port, page = free_port(), new_page(ignore_https_errors=True)
        options = stated[1].replace("8000", str(own)).split()
        server = Server(tmp_path / "data", study, *options, f"https://127.0.0.1:{port}")
        server.port = own
        with nginx(port, own, ""), server:
            page.goto(server.link)
            if code:
                page.get_by_text("I have already started").click()
                page.get_by_label("Your return code").fill(code)
                press(page, "Continue my test")
            else:
                code = to_first_trial(page, server.link).locator(".way-back code").text_content()
            rate(ready(page), [100, number, 0])
            press(page, "Next")
    entered = {("overall", 1): [100, 1, 0], ("overall", 2): [100, 2, 0]}
    assert scores_by_trial(exported(server.data, "study")) == entered
