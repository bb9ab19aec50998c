import pytest
from playwright.sync_api import expect

from harness.servers import Server, exported
from harness.sitting import press, rate, ready, scores_by_trial, shown, to_first_trial
from harness.studies import make_study

SCORES = [100, 0, 35]
HALF = [None, 62, 0]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    root = tmp_path_factory.mktemp("resuming")
    with Server(root / "data", make_study(root / "study", items=3, settings="anchors: []")) as server:
        yield server


def stored(server, page):
    return scores_by_trial(row for row in exported(server.data, "study") if row["subject"] in page.url)


def test_a_reload_and_a_closed_tab_keep_the_place_and_the_sliders(server, page):
    rate(to_first_trial(page, server.link), SCORES)
    press(page, "Next")
    rate(ready(page), HALF)
    page.reload()
    assert shown(page) == HALF
    rate(page, [5])
    other = page.context.new_page()
    page.close()
    other.goto(server.link)
    press(other, "Continue my test")
    assert shown(other) == [5, 62, 0]
    expect(other.locator(".eyebrow")).to_contain_text("Trial 2 of 3")


def test_leaving_a_revised_trial_by_the_browsers_buttons_asks_first(server, page):
    rate(to_first_trial(page, server.link), SCORES)
    press(page, "Next")
    press(ready(page), "Previous")
    rate(ready(page), [None, 9])
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => history.back())")
    asked.value.dismiss()
    press(page, "Next")
    assert stored(server, page) == {("overall", 1): [100, 9, 35]}


def test_another_device_gets_the_sliders_from_the_server(server, page, new_page):
    link = f"{server.link}?PROLIFIC_PID=abc123"
    page.clock.install()
    to_first_trial(page, link)
    with page.expect_response(
        lambda response: response.url.endswith("/draft") and "62,0" in response.request.post_data
    ):
        rate(page, HALF)
        page.clock.fast_forward(10_000)
    other = new_page()
    other.goto(link)
    assert shown(other) == HALF


def test_a_network_drop_is_shown_and_waited_out(server, page):
    rate(to_first_trial(page, server.link), SCORES)
    page.context.set_offline(True)
    page.click("#next")
    expect(page.get_by_role("alert")).to_contain_text("Not saved yet")
    assert stored(server, page) == {}
    rate(page, [None, 1])
    with page.expect_navigation():
        page.context.set_offline(False)
    assert stored(server, page) == {("overall", 1): [100, 1, 35]}


def test_a_network_drop_between_trials_is_waited_out_too(server, page):
    press(to_first_trial(page, server.link), "Previous")
    page.context.set_offline(True)
    page.get_by_role("button", name="Start rating").click()
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    page.route("**/sounds/**", lambda route: route.abort(), times=3)
    page.context.set_offline(False)
    assert shown(page) == [None] * 3


def test_a_server_restart_loses_nothing(server, page):
    rate(to_first_trial(page, server.link), SCORES)
    press(page, "Next")
    rate(ready(page), SCORES[::-1])
    link = server.link
    server.kill()
    page.click("#next")
    expect(page.get_by_role("alert")).to_contain_text("Not saved yet")
    with page.expect_navigation():
        server.start()
    assert server.link == link
    assert stored(server, page) == {("overall", 1): SCORES, ("overall", 2): SCORES[::-1]}


def test_a_lost_reply_or_a_portals_page_is_no_save_and_the_retry_counts_once(server, page):
    def lose_the_reply(route):
        route.fetch()
        route.abort()

    rate(to_first_trial(page, server.link), SCORES)
    page.route("**/ratings", lose_the_reply, times=1)
    page.route("**/ratings", lambda route: route.fulfill(body="<h1>Sign in to the Wi-Fi</h1>"), times=1)
    press(page, "Next")
    assert page.url.endswith("trial-2")
    assert stored(server, page) == {("overall", 1): SCORES}


def test_a_second_tab_does_not_overwrite_unasked(server, page):
    to_first_trial(page, server.link)
    other = page.context.new_page()
    other.goto(page.url)
    rate(ready(other), [100, 1, 2])
    rate(page, SCORES)
    press(page, "Next")
    other.click("#next")
    expect(other.get_by_role("alert")).to_contain_text("changed in another tab")
    assert stored(server, page) == {("overall", 1): SCORES}
    press(other, "Next")
    assert stored(server, page) == {("overall", 1): [100, 1, 2]}
