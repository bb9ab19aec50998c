"""What the console says and asks for remote subjects' sake."""

import html
import re
import socket
from types import SimpleNamespace

import psutil
import pytest
from sqlalchemy import select
from werkzeug.datastructures import MultiDict

from harness.experimenters import Experimenter, words
from mushra_app.jobs.dispatcher import _Dispatcher
from mushra_app.operations.subjects.links import is_local, network_addresses
from mushra_app.storage.database import db
from mushra_app.storage.engine import reading
from mushra_app.storage.models import Subject


def answer(page):
    """The form of the question, as the browser would send it."""
    fields = re.findall(r'name="([^"]+)" value="([^"]*)"', page.text)
    return MultiDict((name, html.unescape(value)) for name, value in fields)


@pytest.mark.slow
def test_saving_settings_asks_before_it_deletes_subjects(make_lab):
    lab = make_lab()
    console, taker = Experimenter(lab.app), lab.taker().consent().to_trial()
    path = console.at("settings/yaml")
    assert "are saved" in words(console.post(path, yaml="title: Harmless"))
    question = console.post(path, yaml="title: \"<b> & 'it'\"\ntasks: [overall]")
    assert "Make 1 subject start again?" in words(question)
    console.work()
    assert taker.get(taker.url).step == "part1-trial-1" and len(console.study().settings.tasks) == 4
    lab.taker().consent()
    question = console.post(path, **answer(question).to_dict())
    assert "Make 2 subjects start again?" in words(question)
    console.post(path, **answer(question).to_dict())
    console.work()
    assert console.study().title == "<b> & 'it'" and "changed the test" in taker.get(taker.url).page


@pytest.mark.slow
def test_a_subjects_page_gives_a_resume_link_and_doubts_a_script(make_lab):
    lab = make_lab("remote: {max_subjects: 3}")
    console, taker = Experimenter(lab.app), lab.taker().consent().to_trial().rate(seconds=900)
    page = console.get(console.at(f"subjects/{taker.code}/"))
    assert lab.taker().get(re.search(r'data-copies="(.+?)"', page.text)[1]).url == taker.url
    listed = words(console.get(console.at("subjects/")))
    assert "Fetched no sound" in words(page) and "Fetched no sound" in listed
    assert "15 min" not in listed and "Places left 2" in listed


@pytest.mark.slow
def test_erased_is_said_only_when_it_is_so(make_lab):
    lab = make_lab()
    console, (first, second) = Experimenter(lab.app), (lab.taker().consent() for _ in range(2))
    with lab.app.app_context():
        url = db.engine.url
    with reading(url) as export:
        export.execute(select(Subject.id)).all()
        text = words(console.post(console.at(f"subjects/{first.code}/erase")))
        assert "is erased" not in text and "erasure is not finished" in text
    with lab.app.app_context():
        _Dispatcher(lab.app)._tick()
    assert "not finished" not in words(console.get(console.at("subjects/")))
    (lab.data / "mushra-format-0002.sqlite3").touch()
    text = words(console.post(console.at(f"subjects/{second.code}/erase")))
    assert "is erased" in text and "left mushra-format-0002.sqlite3" in text


@pytest.mark.slow
def test_the_console_says_who_can_open_its_link(make_lab):
    lab = make_lab()
    console = Experimenter(lab.app)
    for place in ("", "links"):
        page = console.get(console.at(place))
        assert "this computer only" in words(page) and "QR code" not in page.text
    lab.app.config["NETWORK_URL"] = "http://192.168.1.20:8000"
    page = console.get(console.at("links"))
    assert f"http://192.168.1.20:8000{lab.link}" in words(page) and "this computer only" not in words(page)
    assert re.search(r'<img src="data:image/svg[^"]+"[^>]*QR code', page.text)


def test_local_addresses_are_known():
    local = ("127.0.0.1", "127.9.9.9:80", "[::1]:8000", "LOCALHOST:1", "lab.localhost", "0.0.0.0")
    others = ("192.168.1.20", "localhost.example.org", "127.example.org", "[2001:db8::1]", "laptop")
    assert [host for host in (*local, *others) if is_local(f"http://{host}/s/x/")] == list(local)


def test_the_labs_address_comes_before_virtual_and_dead_ones(monkeypatch):
    adapters = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "eth0": "169.254.3.3", "eth1": "192.168.9.9"}
    adapters |= {"VMware Network Adapter VMnet8": "192.168.56.1", "Wi-Fi": "10.1.2.3"}
    addresses = {name: [SimpleNamespace(family=socket.AF_INET, address=ip)] for name, ip in adapters.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(
        psutil, "net_if_stats", lambda: {n: SimpleNamespace(isup=n != "eth1") for n in adapters}
    )
    assert network_addresses() == ["10.1.2.3", "192.168.56.1", "172.17.0.1"]
