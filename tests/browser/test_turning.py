"""Trials follow one another inside one document."""

import numpy as np
import soundfile
from playwright.sync_api import expect

from harness.servers import Server, exported
from harness.sitting import press, rate, scores_by_trial, shown, to_first_trial
from harness.studies import make_study

# Notes the sounds that each start of the player uses, and keeps none of them alive.
WATCH = """
window.started = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (...when) {
  const { buffer } = this;
  const sample = buffer.getChannelData(0)[3001];
  started.push({ held: new WeakRef(buffer), rate: buffer.sampleRate, sample });
  start.apply(this, when);
};
"""


def test_each_trial_plays_its_own_sounds_and_lets_go_of_them(page, tmp_path):
    settings = "anchors: []\ntasks: [{name: overall, order: fixed}]"
    folder = make_study(tmp_path / "study", items=4, settings=settings)
    make_study(folder, items=1, rate=22050)
    page.add_init_script(WATCH)
    with Server(tmp_path / "data", folder) as server:
        to_first_trial(page, server.link)
        page.evaluate("window.sameDocument = true")
        for number in range(1, 5):
            assert page.title().startswith(f"Trial {number} of 4") and page.url.endswith(f"trial-{number}")
            expect(page.locator("#desk")).to_have_attribute("aria-busy", "false")
            page.keyboard.press("1")
            rate(page, [100, number, 0])
            if number < 4:
                press(page, "Next")
        heard = page.evaluate("started.map(({ rate, sample }) => [rate, sample])")
        assert page.evaluate("sameDocument")
        page.request_gc()
        # Each start has the loop's envelope, two open sounds and three to rate. The first trial is
        # left out, because the test itself holds on to its page.
        assert not any(page.evaluate("started.slice(6, 12).map(({ held }) => Boolean(held.deref()))"))

        page.go_back()
        expect(page.locator(".eyebrow")).to_contain_text("Trial 3 of 4")
        assert shown(page) == [100, 3, 0]

    rows = exported(server.data, "study")
    assert scores_by_trial(rows) == {("overall", number): [100, number, 0] for number in (1, 2, 3)}
    for row in rows:
        name = "target" if row["condition"] == "reference" else f"estimates/{row['condition']}"
        samples, its_rate = soundfile.read(next(server.data.glob(f"studies/*/{row['item']}/{name}.wav")))
        played = heard[6 * (int(row["trial"]) - 1) + 2 + int(row["position"])]
        np.testing.assert_allclose(played, [its_rate, samples[3001]], rtol=0, atol=1e-6)
