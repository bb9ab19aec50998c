"""Requests past their limits, and awkward connections, on a server with little memory and few descriptors."""

import http.client
import re
import socket
import sys
from contextlib import ExitStack, closing
from datetime import timedelta

import psutil
import pytest
from sqlalchemy import insert, update

from harness.servers import MUSHRA, Server
from harness.studies import make_study
from mushra_app import limits
from mushra_app.storage.database import open_store, writing
from mushra_app.storage.models import Subject, now
from mushra_app.studies.flac import flac_name
from tests.faults.capped import MEMORY_BYTES
from tests.faults.crowd import wait_for
from tests.remote import taker_at

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
TIMEOUT_S = 30


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    root = tmp_path_factory.mktemp("requests")
    settings = "tasks: [overall]\nanchors: []\nloudness: none\n"
    folder = make_study(
        root / "study", items=1, systems=1, seconds=20, rate=48000, channels=2, settings=settings
    )
    command = ("prlimit", f"--data={MEMORY_BYTES}", "--nofile=260", *MUSHRA, "serve")
    with Server(root / "data", folder, command=command, env={"OPENBLAS_NUM_THREADS": "1"}) as server:
        yield server
    assert "Traceback" not in server.output


def connect(server):
    return closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=TIMEOUT_S))


def ask(connection, *arguments, **options):
    connection.request(*arguments, **options)
    reply = connection.getresponse()
    return reply.status, reply.read()


@pytest.mark.parametrize("extra", [{}, {"Expect": "100-continue"}, {"Content-Type": "application/json"}])
def test_an_oversized_request_is_refused_before_its_body_is_sent(server, extra):
    with connect(server) as connection:
        status, text = ask(connection, "POST", "/console/uploads", headers={"Content-Length": 10**12} | extra)
    assert status == 413 and b"over the limit of 2 MB" in text


@pytest.mark.parametrize("chunked", [False, True])
def test_a_client_that_sends_it_all_the_same_gets_the_answer(server, chunked):
    process = psutil.Process(server.process.pid)
    written = process.io_counters().write_chars
    with connect(server) as connection:
        body, headers = [bytes(10**6)] * 50, {} if chunked else {"Content-Length": 50 * 10**6}
        assert ask(connection, "PUT", "/s/a/b/c/ratings", iter(body), headers)[0] == 413
    assert process.io_counters().write_chars - written < 1.1 * limits.MAX_REQUEST_BYTES


def test_the_bounds_of_a_request(server):
    with connect(server) as connection:
        for extra, status in [(0, 405), (1, 413)]:
            assert ask(connection, "PUT", "/health", bytes(limits.MAX_REQUEST_BYTES + extra))[0] == status
        assert ask(connection, "GET", "/health", headers={"X": "x" * limits.MAX_HEADER_BYTES})[0] == 431


def test_an_upload_is_refused_from_its_list_of_files(server):
    client, link = taker_at(server).client, re.search(r"/console/welcome/\w+", server.output)[0]

    def token(path):
        return re.search(r'name="csrf_token" value="(.+?)"', client.get(path).text)[1]

    def upload(files, page):
        return client.post("/console/uploads", json=files, headers={"X-CSRFToken": token(page)})

    assert upload([["a.wav", 1]], link).status_code in (401, 403)
    client.post(link, data={"password": "long enough", "again": "long enough", "csrf_token": token(link)})
    assert "the limit is 10 GB" in upload([["a.wav", limits.MAX_UPLOAD_BYTES + 1]], "/console/").text
    many = [[f"{number}.wav", 1] for number in range(limits.MAX_UPLOAD_FILES + 1)]
    assert "the limit is 10,000" in upload(many, "/console/").text
    assert not (server.data / "uploads").exists()


def test_too_many_new_subjects_wait_and_those_at_work_do_not(server):
    at_work = taker_at(server).consent()
    rush = [
        {"study_id": 1, "code": f"rush{n}", "token": f"rush{n}", "salt": "", "item_ids": []}
        for n in range(limits.MAX_NEW_SUBJECTS_PER_MINUTE)
    ]
    with open_store(server.data):
        with writing() as session:
            session.execute(insert(Subject), rush)
        late = taker_at(server)
        refused = late.client.post(f"{late.link}consent", data={"agree": "on"})
        assert refused.status_code == 429 and "try again in a minute" in refused.text
        at_work.finish()
        with writing() as session:
            session.execute(update(Subject).values(created_at=now() - timedelta(seconds=61)))
    assert late.consent().step == "guidelines"


def test_idle_connections_make_room_for_new_ones(server):
    with ExitStack() as stack:
        connections = [stack.enter_context(connect(server)) for _ in range(40)]  # It has room for 30.
        assert [ask(each, "GET", "/health")[0] for each in connections] == [200] * 40
        assert connections[0].sock.recv(1) == b""


def test_sounds_arrive_whole_beside_clients_that_stall_or_leave(server):
    taker = taker_at(server).consent().to_trial()
    url = taker.trial["playlist"]["urls"]["reference"]
    headers = {"Cookie": f"subject={taker.client.get_cookie('subject', path=taker.home).value}"}
    (file,) = server.data.glob(f"flac/*/item1/{flac_name('item1/target.wav')}")
    process = psutil.Process(server.process.pid)
    with ExitStack() as stack:
        stalled = [stack.enter_context(connect(server)) for _ in range(12)]  # More than there are threads.
        for each in stalled:
            each.connect()
            each.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**16)
            each.request("GET", url, headers=headers)
        assert taker.client.get(url).data == file.read_bytes()
        assert stalled[0].getresponse().read() == file.read_bytes()
        assert ask(stalled[0], "GET", url, headers=headers) == (200, file.read_bytes())
    wait_for(lambda: taker.client.get("/health") and str(file) not in str(process.open_files()))
