"""The player's audio, sample by sample."""

import numpy as np
import pytest
from playwright.sync_api import expect

from harness.servers import Server
from harness.sitting import to_first_trial
from harness.studies import make_study
from tests.browser.rendering import EXACT, Rendering, assert_exact_switching


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    root = tmp_path_factory.mktemp("player")
    with Server(root / "data", make_study(root / "study", items=1, rate=44100)) as server:
        yield server


@pytest.mark.parametrize("rate", [44100, 48000, 96000])
def test_switching_keeps_the_position_and_fades_out_then_in(server, page, rate):
    to_first_trial(page, server.link)
    assert_exact_switching(page, rate)


def test_a_short_loop_is_lengthened_and_a_pause_resumes_where_it_stopped(server, page):
    to_first_trial(page, server.link)
    actions = (
        [0.01, ["setLoop", 0.2, 0.3], ["seek", 0.4], ["play"]],
        [0.6, ["pause"]],
        [0.8, ["play", "mixture"]],
    )
    out = Rendering(page, 48000, 1.6, *actions)
    start, pause, resume = out.at
    loop = (9600, 9600 + 24000)
    stopped_at = 19200 + pause + 240 - start
    expected = out.looped(out.reference, start, 19200, *loop) * (out.rise(start) - out.rise(pause))
    expected += out.looped(out.mixture, resume, stopped_at, *loop) * out.rise(resume)
    assert np.abs(out.left - expected).max() < EXACT


def test_hurried_changes_never_click(server, page):
    to_first_trial(page, server.link)
    burst = [
        ["play", "mixture"],
        ["play", "reference"],
        ["seek", 0.7],
        ["pause"],
        ["play", "mixture"],
        ["seek", 0.1],
    ]
    out = Rendering(page, 44100, 0.8, [0.01, ["play"]], [0.2, *burst], [0.21, *burst])
    largest_step = max(np.abs(np.diff(sound)).max() for sound in (out.reference, out.mixture))
    assert np.abs(np.diff(out.left)).max() < 1.05 * largest_step
    assert np.abs(out.left[-4410:]).max() > 0.01


def test_the_page_plays_where_the_browser_refuses_the_sounds_rate(server, page):
    page.add_init_script("""
      window.AudioContext = class extends AudioContext {
        constructor(options) {
          if (options?.sampleRate) throw new DOMException("no", "NotSupportedError");
          super({ sampleRate: 96000 });
        }
      };""")
    to_first_trial(page, server.link).get_by_role("button", name="Mixture").click()
    expect(page.get_by_label("Position")).not_to_have_value("0")
    assert float(page.get_by_label("Loop end").input_value()) == 1


def test_a_sound_that_arrives_late_joins_at_the_same_position(server, page):
    to_first_trial(page, server.link)
    actions = ([0.01, ["play", "reference"]], [0.2, ["arrive"]], [0.4, ["play", "mixture"]])
    out = Rendering(page, 48000, 0.8, *actions, late=True)
    start, _, switch = out.at
    again = switch + out.fade + 1
    expected = out.looped(out.reference, start, 0) * (out.rise(start) - out.rise(switch))
    expected += out.looped(out.mixture, again, switch + out.fade - start) * out.rise(again)
    assert np.abs(out.left - expected).max() < EXACT


@pytest.mark.parametrize("options", [{"restart": True}, {"mixtureFrames": 30000}])
def test_a_sound_plays_whole_from_its_start_and_stops(server, page, options):
    to_first_trial(page, server.link)
    actions = ([0.01, ["play", "reference"]], [0.3, ["play", "mixture"]])
    out = Rendering(page, 48000, 1.6, *actions, loop=False, **options)
    start, switch = out.at
    again = switch + out.fade + 1
    expected = out.looped(out.reference, start, 0) * (out.rise(start) - out.rise(switch))
    expected += out.looped(out.mixture, again, 0) * out.rise(again) * (out.frames < again + len(out.mixture))
    assert np.abs(out.left - expected).max() < EXACT
    assert out.heard == pytest.approx([(again - start) / 48000, len(out.mixture) / 48000], abs=1e-4)
