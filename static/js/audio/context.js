/** The page's one audio context, and keeping it audible. */

/** @type {AudioContext | undefined} */
let context;
let askedRate = 0;

/**
 * A context at the sounds' own rate plays them unchanged, and the browser converts its output for the
 * device. Where that rate is refused, the context has the device's.
 * @param {number} rate
 */
export function contextFor(rate) {
  if (context && askedRate === rate && context.state !== "closed") return context;
  return replace(rate);
}

/**
 * The context, told to run. Safari obeys only while a click or a key is being handled.
 * @param {number} rate
 */
export function wake(rate) {
  // Without this, an iPhone's silent switch mutes Web Audio.
  const { audioSession } = /** @type {{audioSession?: {type: string}}} */ (navigator);
  if (audioSession) audioSession.type = "playback";
  let awake = contextFor(rate);
  // After a call or a locked screen, Safari's context may never run again. Decoded sounds suit a new one.
  if (String(awake.state) === "interrupted") awake = replace(rate);
  if (awake.state !== "running") awake.resume().catch(() => {});
  return awake;
}

/** @param {number} rate */
function replace(rate) {
  context?.close().catch(() => {});
  askedRate = rate;
  try {
    context = new AudioContext({ sampleRate: rate });
  } catch {
    context = new AudioContext();
  }
  return context;
}
