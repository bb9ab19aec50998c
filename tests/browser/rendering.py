"""The real player, rendered by an offline context, and the ideal output to compare it with."""

import numpy as np
import pytest

RENDER = """
async ({ rate, seconds, actions, options }) => {
  const script = document.querySelector("script[src$='trial.js']").src;
  const { Player, LEAD_S } = await import(new URL("../audio/player.js", script));
  const { urls } = JSON.parse(document.querySelector("#trial").text).playlist;
  const context = new OfflineAudioContext(2, Math.round(seconds * rate), rate);
  const buffers = new Map();
  for (const key of ["reference", "mixture"]) {
    buffers.set(key, await context.decodeAudioData(await (await fetch(urls[key])).arrayBuffer()));
  }
  if (options.mixtureFrames) {
    const shorter = context.createBuffer(1, options.mixtureFrames, rate);
    shorter.copyToChannel(buffers.get("mixture").getChannelData(0), 0);
    buffers.set("mixture", shorter);
  }
  const there = new Map([...buffers].slice(0, options.late ? 1 : 2));
  const player = new Player(context, there, { keys: [...buffers.keys()], ...options });
  player.arrive = () => player.add("mixture", buffers.get("mixture"));
  const times = [];
  for (const [time, ...calls] of actions) {
    const act = () => {
      times.push(context.currentTime + LEAD_S);
      for (const [method, ...values] of calls) player[method](...values);
    };
    if (context.suspend) {
      context.suspend(time).then(act).then(() => context.resume());
    } else {
      // Firefox cannot halt a rendering, so the calls are made beforehand, with the clock set by hand.
      Object.defineProperty(context, "currentTime", { value: time, configurable: true });
      act();
    }
  }
  const output = await context.startRendering();
  const pack = (buffer, channel = 0) => new Uint8Array(buffer.getChannelData(channel).buffer).join();
  const inputs = [...buffers.values()].map((each) => pack(each));
  const heard = player.keys.map((key) => player.heard(key));
  return { times, heard, sounds: [pack(output), pack(output, 1), ...inputs] };
}
"""
FADE_S = 0.005
# A slip of one sample makes errors above 1e-3.
EXACT = 2e-5


class Rendering:
    def __init__(self, page, rate, seconds, *actions, **options):
        result = page.evaluate(
            RENDER, {"rate": rate, "seconds": seconds, "actions": actions, "options": options}
        )
        self.heard = result["heard"]
        self.left, self.right, self.reference, self.mixture = (
            np.array(each.split(","), dtype=np.uint8).view(np.float32) for each in result["sounds"]
        )
        self.rate, self.frames = rate, np.arange(len(self.left))
        self.fade = int(FADE_S * rate + 0.5)
        # Each call takes effect on the first whole frame after its lead.
        self.at = [int(np.ceil(time * rate)) + 1 for time in result["times"]]

    def rise(self, frame):
        return 0.5 - 0.5 * np.cos(np.pi * np.clip((self.frames - frame) / self.fade, 0, 1))

    def looped(self, sound, start, offset, first=0, last=None):
        """`sound` from `offset`, started at frame `start`, with the fades at its loop's ends."""
        last = last or len(sound)
        place = first + (offset - first + self.frames - start) % (last - first)
        edge = np.clip(np.minimum(place - first, last - 1 - place) / self.fade, 0, 1)
        return sound[place] * (0.5 - 0.5 * np.cos(np.pi * edge))


def assert_exact_switching(page, rate):
    """`page` shows a trial of 1 s."""
    actions = ([0.01, ["play", "reference"]], [0.31, ["play", "mixture"]], [1.2, ["play", "reference"]])
    out = Rendering(page, rate, 1.4, *actions)
    start, first, second = out.at
    expected = out.looped(out.reference, start, 0) * (
        out.rise(start) - out.rise(first) + out.rise(second + out.fade)
    ) + out.looped(out.mixture, start, 0) * (out.rise(first + out.fade) - out.rise(second))
    assert len(out.reference) == pytest.approx(rate, abs=1)
    np.testing.assert_allclose(out.left, expected, rtol=0, atol=EXACT)
    assert np.abs(out.left - np.roll(expected, 1)).max() > 1e-3
    np.testing.assert_array_equal(out.left, out.right)
