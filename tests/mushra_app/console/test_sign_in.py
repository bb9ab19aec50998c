import re
from datetime import timedelta

import pytest

from harness.experimenters import PASSWORD, Experimenter, words
from harness.servers import mushra
from mushra_app.console import access
from mushra_app.storage.models import now


def setup_token(app):
    with app.app_context():
        return access.get_access().setup_token


def console_routes(app, key, method):
    rules = [rule for rule in app.url_map.iter_rules() if rule.endpoint.startswith("console.")]
    return {
        re.sub(r"<.*?>", "1", rule.rule.replace("<study>", key)): rule.endpoint
        for rule in rules
        if method in rule.methods
    }


def test_a_subject_reaches_no_page_of_the_console(make_lab):
    lab = make_lab()
    subject, key = lab.taker().consent(), lab.link.split("/")[2]
    tried = 0
    for method in ("GET", "POST", "PUT"):
        for path, endpoint in console_routes(lab.app, key, method).items():
            if endpoint not in ("console.sign_in", "console.welcome"):
                response = subject.client.open(path, method=method)
                assert (response.status_code, response.location.split("?")[0]) == (303, "/console/sign-in")
                tried += 1
    assert tried > 30
    assert subject.client.get(f"/console/welcome/{key}").location == "/console/sign-in"


def test_every_change_needs_the_csrf_token(make_lab):
    lab = make_lab()
    console, other = Experimenter(lab.app), Experimenter(lab.app)
    for method in ("POST", "PUT"):
        for path in console_routes(lab.app, console.study().key, method):
            for form in ({}, {"csrf_token": other.csrf}):
                response = console.client.open(path, method=method, data=form)
                assert response.status_code == 400 and "expired" in response.text, path


def test_the_link_works_once_and_only_when_a_password_is_chosen(make_app):
    app = make_app()
    link, first, second = f"welcome/{setup_token(app)}", *(Experimenter(app, signed_in=False) for _ in "ab")
    assert "no password yet" in words(first.post("sign-in", password=""))
    assert "Choose a password" in words(second.get(link))
    assert "differ" in words(first.post(link, password=PASSWORD, again="another one"))
    assert "8 to 500" in words(first.post(link, password="short", again="short"))
    assert first.post(link, password=PASSWORD, again=PASSWORD).request.path == "/console/"
    assert second.post(link, password="a takeover", again="a takeover").request.path == "/console/sign-in"
    assert second.post("sign-in", password="a takeover").status_code == 403
    assert second.post("sign-in", password=PASSWORD).request.path == "/console/"


def test_neither_the_password_nor_an_address_is_stored(console, data_dir):
    Experimenter(console.app, signed_in=False).post("sign-in", password="a wrong guess")
    stored = b"".join(path.read_bytes() for path in data_dir.glob("*.sqlite3*"))
    assert b"scrypt:" in stored
    assert not re.search(rb"a long password|a wrong guess|127\.0\.0\.1", stored)


def test_two_servers_share_sessions_and_the_count_of_attempts(database, make_app, monkeypatch):
    console, second = Experimenter(make_app()), make_app()
    console.client.application = second
    assert console.post("tools/backup").request.path.startswith("/console/jobs/")
    guessers = [Experimenter(app, signed_in=False) for app in (console.app, second)]
    statuses = [guessers[n % 2].post("sign-in", password=f"guess {n}").status_code for n in range(7)]
    assert statuses == [403] * 5 + [429] * 2
    assert "Try again in" in words(guessers[0].post("sign-in", password=PASSWORD))
    assert console.get("").request.path == "/console/"
    monkeypatch.setattr(access, "now", lambda: now() + timedelta(seconds=16))
    assert guessers[0].post("sign-in", password=PASSWORD).request.path == "/console/"
    monkeypatch.setattr(access, "now", lambda: now() + timedelta(days=15))
    assert console.get("").request.path == "/console/sign-in"


def test_a_copied_cookie_is_useless_after_signing_out(console):
    name = console.app.config["SESSION_COOKIE_NAME"]
    cookie = console.client.get_cookie(name, path="/console").value
    console.post("sign-out")
    console.client.set_cookie(name, cookie, path="/console")
    assert console.get("").request.path == "/console/sign-in"
    assert console.send("POST", "uploads", json=[["a", 1]]).status_code == 401


def test_the_password_command_ends_sessions_and_lifts_the_wait(console, data_dir):
    for _ in range(6):
        Experimenter(console.app, signed_in=False).post("sign-in", password="wrong")
    assert "8 to 500" in mushra("password", "--data", data_dir, input="short\n").output
    assert console.get("").request.path == "/console/"
    assert mushra("password", "--data", data_dir, input="mot de passe \u00e9\r\n").exit_code == 0
    assert console.get("").request.path == "/console/sign-in"
    assert console.post("sign-in", password=PASSWORD).status_code == 403
    assert console.post("sign-in", password="mot de passe e\u0301").request.path == "/console/"


@pytest.mark.parametrize(
    ("wanted", "reached"), [("/console/jobs/", "/console/jobs/"), ("//elsewhere.invalid/", "/console/")]
)
def test_signing_in_leads_only_to_the_console(console, wanted, reached):
    visitor = Experimenter(console.app, signed_in=False)
    form = {"password": PASSWORD, "csrf_token": visitor.csrf}
    assert visitor.client.post(f"/console/sign-in?next={wanted}", data=form).location == reached


def test_under_a_sub_path_with_https(make_lab):
    lab = make_lab()
    client, where = lab.app.test_client(), {"base_url": "https://localhost/lab"}
    link = f"/console/welcome/{setup_token(lab.app)}"
    csrf = re.search(r'name="csrf_token" value="(.*?)"', client.get(link, **where).text)[1]
    entered = client.post(link, data={"password": PASSWORD, "again": PASSWORD, "csrf_token": csrf}, **where)
    assert entered.location == "/lab/console/"
    attributes = set(entered.headers["Set-Cookie"].split("; "))
    assert {"Secure", "HttpOnly", "SameSite=Lax", "Path=/lab/console"} <= attributes
    for tab in ("", "settings", "sounds", "links", "subjects/", "results"):
        page = client.get(f"/console/studies/{lab.link.split('/')[2]}/{tab}", **where)
        assert page.status_code == 200
        assert not re.findall(r'"/(?:console|static|s)/[^"]*', page.text)
    assert "Set-Cookie" not in client.get(lab.link, **where).headers
