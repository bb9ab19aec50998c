"""Sounds on their way to the player, and browsers that are old or were interrupted."""

import re

import pytest
from playwright.sync_api import expect

from harness.relay import relay
from harness.servers import Server, exported
from harness.sitting import press, rate, ready, to_first_trial
from harness.studies import make_study
from tests.browser.decoding import assert_exact_samples

STORED = """() => new Promise((resolve) => {
  indexedDB.open("mushra-lab").onsuccess = ({ target }) => {
    const counted = target.result.transaction("sounds").objectStore("sounds").count();
    counted.onsuccess = () => resolve(counted.result);
  };
})"""
WATCH_CONTEXTS = """
Object.assign(window, { contexts: [], resumed: [] });
navigator.audioSession = { type: "auto" };
window.AudioContext = class extends AudioContext {
  constructor(options) { super(options); contexts.push(this); this.forced = "suspended"; }
  get state() { return this.forced ?? super.state; }
  resume() { resumed.push(window.event?.type); this.forced = null; return super.resume(); }
};"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    root = tmp_path_factory.mktemp("line")
    settings = "tasks: [overall, target]\nanchors: []\n"
    studies = [
        make_study(
            root / f"bits{bits}", channels=2, rate=44100, seconds=0.6, settings=f"{settings}bits: {bits}"
        )
        for bits in (24, 16)
    ]
    with Server(root / "data", *studies) as server:
        yield server


class Line:
    """Holds back every sound until it is let through."""

    def __init__(self, page):
        self.page, self.held = page, []
        page.route("**/sounds/**", lambda route: self.held.append(route))

    def waiting(self):
        while not self.held:
            self.page.wait_for_timeout(20)
        assert len(self.held) == 1
        return self.held[0].request.url

    def let_through(self):
        self.waiting()
        self.held.pop().continue_()


def open_unfetched(page, link, step):
    page.goto(link)
    press(page, "Start")
    page.get_by_role("checkbox").check()
    press(page, "Continue")
    url = page.url
    while not url.endswith(step):
        url = page.request.post(url).url
    line = Line(page)
    page.goto(url)
    return line


def button(page, key):
    return page.locator(f"[data-sound='{key}']")


@pytest.mark.parametrize("study", ["bits24", "bits16"])
def test_flac_decodes_to_the_frozen_samples(server, page, study):
    assert_exact_samples(to_first_trial(page, server.links[study]))


def test_a_browser_that_cannot_decode_flac_gets_wav(server, page):
    page.add_init_script("""
      const decode = BaseAudioContext.prototype.decodeAudioData;
      BaseAudioContext.prototype.decodeAudioData = function (bytes) {
        const flac = new Uint8Array(bytes)[0] === 102;
        return flac ? Promise.reject(new Error("FLAC")) : decode.call(this, bytes);
      };""")
    assert_exact_samples(to_first_trial(page, server.link), flac=False)


def test_sounds_play_as_they_arrive_and_waiting_is_not_timed(server, page):
    line = open_unfetched(page, server.link, "trial-1")
    urls = page.evaluate("JSON.parse(document.querySelector('#trial').text).playlist.urls")
    assert line.waiting().endswith(urls["reference"])
    button(page, 3).click()
    page.wait_for_timeout(4000)
    line.let_through()
    assert line.waiting().endswith(urls["3"]), "the sound that is asked for comes next"
    before = page.evaluate("performance.now()")
    line.let_through()
    expect(button(page, 3)).to_have_attribute("aria-pressed", "true")
    for key in ("mixture", "1", "2"):
        assert line.waiting().endswith(urls[key])
        line.let_through()
    rate(ready(page), [100, 50, 0])
    lasted = (page.evaluate("performance.now()") - before) / 1000
    with page.expect_request("**/ratings") as save:
        press(page, "Next")
    assert 0 < save.value.post_data_json["seconds"] < lasted + 3


def test_each_sound_travels_once_without_a_cache_and_is_deleted_at_the_end(server, page):
    page.route("**/none", lambda route: route.abort())  # Routing turns the HTTP cache off.
    with relay(server.port) as line:
        to_first_trial(page, server.links["bits16"].replace(server.url, line.url))
        while not page.url.endswith("thanks"):
            if "-trial-" in page.url:
                rate(ready(page), [100, 50, 0])
            if page.url.endswith("part1-break"):
                assert page.evaluate(STORED) == 10
                line.asked.clear()
            with page.expect_navigation():
                page.click("main .primary >> nth=0")
        assert not re.search(rb"/sounds/|/health", b"".join(line.asked))
    while page.evaluate(STORED):
        page.wait_for_timeout(20)
    assert len(exported(server.data, "bits16")) == 12


def test_a_sound_that_is_cut_short_or_is_no_sound_is_fetched_again(server, page):
    faults = [
        lambda route: route.fulfill(
            body="<h1>Sign in to the hotel</h1>", headers={"Cache-Control": "immutable"}
        ),
        lambda route: route.fulfill(body=(whole := route.fetch()).body()[:-5000], headers=whole.headers),
    ]
    line = open_unfetched(page, server.link, "trial-1")
    for fault in faults:
        line.waiting()
        fault(line.held.pop())
    line.waiting()
    page.route("**/sounds/**", lambda route: route.continue_())
    line.let_through()
    assert_exact_samples(ready(page))


def test_the_test_runs_where_storage_is_forbidden(server, page):
    page.add_init_script(
        "IDBFactory.prototype.open = () => { throw new DOMException('no', 'SecurityError'); }"
    )
    assert_exact_samples(to_first_trial(page, server.link))


def test_the_context_is_woken_in_the_click_and_replaced_after_an_interruption(server, page):
    page.add_init_script(WATCH_CONTEXTS)
    line = open_unfetched(page, server.link, "volume")
    button(page, "reference").click()
    assert page.evaluate("[resumed, navigator.audioSession.type]") == [["click"], "playback"]
    line.let_through()
    expect(button(page, "reference")).to_have_attribute("aria-pressed", "true")
    page.evaluate("contexts[0].forced = 'interrupted'; contexts[0].suspend()")
    expect(button(page, "reference")).to_have_attribute("aria-pressed", "false")
    button(page, "reference").click()
    expect(button(page, "reference")).to_have_attribute("aria-pressed", "true")
    page.wait_for_function("() => contexts[1].currentTime > 0.1")


@pytest.mark.parametrize("lack", ["AbortSignal.timeout", "window.HTMLDialogElement", "window.AudioContext"])
def test_an_old_browser_is_told_so_on_the_welcome_page(server, page, lack):
    page.add_init_script(f"delete {lack}")
    # Its modules may fail, as they would in that browser.
    page.route("**/page.js", lambda route: route.fulfill(body="", content_type="text/javascript"))
    page.goto(server.link)
    expect(page.get_by_role("alert").first).to_contain_text("too old")
    expect(page.get_by_role("link", name="Start")).to_be_hidden()
