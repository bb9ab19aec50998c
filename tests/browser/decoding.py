"""A trial's sounds as the real loader gives them to the player, beside the frozen files."""

import io

import numpy as np
import soundfile

LOAD = """
async () => {
  const script = document.querySelector("script[src$='trial.js']").src;
  const { loadPlayer } = await import(new URL("../audio/loader.js", script));
  const { playlist } = JSON.parse(document.querySelector("#trial").text);
  const { buffers } = await loadPlayer(playlist);
  const pack = (bytes) => new Uint8Array(bytes).join();
  const sounds = [];
  for (const [key, buffer] of buffers) {
    const wav = await (await fetch(`${playlist.urls[key]}?format=wav&frozen`)).arrayBuffer();
    const channels = [...Array(buffer.numberOfChannels).keys()].map((each) => buffer.getChannelData(each));
    sounds.push([pack(wav), ...channels.map((each) => pack(each.slice().buffer))]);
  }
  const names = performance.getEntriesByType("resource").map((each) => each.name);
  return { sounds, fellBack: names.some((name) => name.endsWith("?format=wav")) };
}
"""


def assert_exact_samples(page, *, flac=True):
    """`page` shows a trial."""
    result = page.evaluate(LOAD, None)
    assert len(result["sounds"]) > 2 and result["fellBack"] != flac
    for sound in result["sounds"]:
        wav, *channels = (np.array(each.split(","), dtype=np.uint8) for each in sound)
        frozen = soundfile.read(io.BytesIO(wav.tobytes()), dtype="float32", always_2d=True)[0]
        np.testing.assert_array_equal(np.column_stack([each.view(np.float32) for each in channels]), frozen)
