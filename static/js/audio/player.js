/**
 * The synchronous player.
 *
 * All sounds start together and run on the context's clock, and switching only moves their gains, so the
 * position is kept to the sample. Fades are automation curves and a looped envelope: no script runs in the
 * audio path. Sounds may be added while others play, and may differ in length.
 */

export const FADE_S = 0.005;
export const MIN_LOOP_S = 0.5;
/** Changes are scheduled this far ahead, so that the audio thread never finds one in its past. */
export const LEAD_S = 0.03;

const raisedCosine = (/** @type {number} */ share) => 0.5 - 0.5 * Math.cos(Math.PI * share);
const FADE_IN = Float32Array.from({ length: 1025 }, (_, index) => raisedCosine(index / 1024));
const FADE_OUT = FADE_IN.slice().reverse();

/**
 * @typedef {object} Run All sounds, playing from one start.
 * @property {number} time When it starts, on the context's clock.
 * @property {number} frame Where it starts.
 * @property {number} end When it is over by itself, which a loop never is.
 * @property {AudioBufferSourceNode[]} sources
 * @property {Map<string, GainNode>} gains
 * @property {GainNode} output
 */

/**
 * @typedef {object} Options
 * @property {string[]} [keys] Every sound, with those that are still to be added.
 * @property {boolean} [restart] Switching plays the other sound from its start, as it does if lengths differ.
 * @property {boolean} [loop] With false, a sound stops at its end.
 * @property {() => AudioContext} [wake] Gives the context to play in, at the same rate and told to run.
 */

/**
 * Sends `change` whenever a sound is added or the sound, the state, the position or the loop is changed,
 * and then `ended`, with the key as its `detail`, if a sound has stopped at its end.
 */
export class Player extends EventTarget {
  /** @type {Map<string, AudioBuffer>} */
  #buffers = new Map();
  /** @type {Run | null} */
  #run = null;
  /** @type {AudioBuffer | null} */
  #envelope = null;
  #frames = 0;
  #rate;
  /** In whole frames, because Firefox rounds automation times to them. */
  #fadeFrames;
  #frame = 0;
  #loop = [0, 0];
  /** The time at which the last scheduled fade is over. */
  #free = 0;
  #restart;
  #loops;
  #wake;
  /** @type {Map<string, number>} Seconds, without the stretch that began at `#audibleSince`. */
  #heard = new Map();
  #audibleSince = 0;
  /** @type {string | null} The sound that was asked for before it was there. It starts when it is added. */
  awaited = null;

  /**
   * @param {BaseAudioContext} context
   * @param {Map<string, AudioBuffer>} buffers At this context's rate.
   * @param {Options} [options]
   */
  constructor(context, buffers, { keys = [...buffers.keys()], restart = false, loop = true, wake } = {}) {
    super();
    this.context = context;
    this.keys = keys;
    this.#restart = restart;
    this.#loops = loop;
    this.#wake = wake;
    this.#rate = context.sampleRate;
    this.#fadeFrames = Math.round(FADE_S * this.#rate);
    /** The sound that plays, or would. */
    this.current = keys[0];
    for (const [key, buffer] of buffers) this.add(key, buffer);
    /** Every sound, once all are there. */
    this.loaded = Promise.all(keys.map((key) => this.arrival(key))).then(() => this.#buffers);
  }

  get playing() {
    return this.#run !== null;
  }

  /** Nothing plays, and sounds are still to come. */
  get waiting() {
    return !this.playing && this.#buffers.size < this.keys.length;
  }

  /** Of the sound that was played last, and 0 until one is there. */
  get duration() {
    return this.#frames / this.#rate;
  }

  get position() {
    return this.#frameAt(this.context.currentTime) / this.#rate;
  }

  /** @returns {number[]} Start and end, in seconds. */
  get loop() {
    return this.#loop.map((frame) => frame / this.#rate);
  }

  /** @param {string} key */
  has(key) {
    return this.#buffers.has(key);
  }

  /** @param {string} key @returns {Promise<AudioBuffer>} */
  async arrival(key) {
    while (!this.has(key)) await new Promise((resolve) => this.addEventListener("change", resolve, { once: true }));
    return /** @type {AudioBuffer} */ (this.#buffers.get(key));
  }

  /** For how many seconds a sound has played, by the audio clock. @param {string} key */
  heard(key) {
    const now = key === this.current ? this.#stretchUntil(this.context.currentTime) : 0;
    return (this.#heard.get(key) ?? 0) + now;
  }

  /** @param {string} key @param {AudioBuffer} buffer */
  add(key, buffer) {
    this.#buffers.set(key, buffer);
    if (!this.#frames) this.#fit(buffer);
    this.#restart ||= buffer.length !== this.#frames;
    if (key === this.awaited) this.#switchTo(key);
    this.#announce();
  }

  /** Call it from a click or a key, without which browsers stay silent. @param {string} [key] */
  play(key = this.current) {
    if (this.#wake) this.#use(this.#wake());
    if (!this.keys.includes(key) || (this.#run && key === this.current)) return;
    if (this.has(key)) {
      this.#switchTo(key);
    } else {
      this.#stop();
      this.awaited = key;
    }
    this.#announce();
  }

  pause() {
    this.awaited = null;
    this.#stop();
    this.#announce();
  }

  /** Play the sound, or pause if it is playing. @param {string} [key] */
  toggle(key = this.awaited ?? this.current) {
    if (this.playing && key === this.current && this.context.state === "running") this.pause();
    else this.play(key);
  }

  /** @param {number} seconds A place outside the loop gives the loop's start. */
  seek(seconds) {
    this.#change(() => (this.#frame = Math.round(seconds * this.#rate)));
  }

  /** A region that is too short is lengthened. @param {number} start @param {number} end */
  setLoop(start, end) {
    const shortest = Math.min(Math.ceil(MIN_LOOP_S * this.#rate), this.#frames);
    const first = Math.max(0, Math.min(Math.round(start * this.#rate), this.#frames - shortest));
    const last = Math.min(this.#frames, Math.max(Math.round(end * this.#rate), first + shortest));
    this.#change(() => {
      this.#loop = [first, last];
      this.#envelope = null;
    });
  }

  /** @param {BaseAudioContext} context */
  #use(context) {
    if (context !== this.context) {
      this.#stop();
      this.context = context;
      this.#free = 0;
    }
    // A phone call takes the sound away, and the page must not go on showing that it plays.
    context.onstatechange = () => context === this.context && context.state !== "running" && this.pause();
  }

  /** @param {string} key */
  #switchTo(key) {
    const buffer = /** @type {AudioBuffer} */ (this.#buffers.get(key));
    const restarts = this.#restart && key !== this.current;
    if (restarts || !this.#run?.gains.has(key) || this.#soon() >= this.#run.end) this.#stop();
    if (buffer.length !== this.#frames) this.#fit(buffer);
    if (restarts) this.#frame = this.#loop[0];
    if (this.#run) this.#fadeOut();
    else this.#start(this.#soon());
    this.current = key;
    this.awaited = null;
    this.#fadeIn();
  }

  /** @param {AudioBuffer} buffer */
  #fit(buffer) {
    this.#frames = buffer.length;
    this.#frame = 0;
    this.#loop = [0, buffer.length];
    this.#envelope = null;
  }

  /** Fade out, apply the change, and fade in again. @param {() => void} apply */
  #change(apply) {
    const { playing } = this;
    this.#stop();
    apply();
    const [first, last] = this.#loop;
    if (this.#frame < first || this.#frame >= last) this.#frame = first;
    if (playing) {
      this.#start(this.#soon(0));
      this.#fadeIn();
    }
    this.#announce();
  }

  /** The first whole frame at which something new can be scheduled. */
  #soon(gap = 1) {
    const time = Math.max(this.context.currentTime + LEAD_S, this.#free);
    return (Math.ceil(time * this.#rate) + gap) / this.#rate;
  }

  #fadeIn() {
    this.#audibleSince = this.#free;
    this.#fade(FADE_IN, this.#free);
  }

  #fadeOut() {
    this.#fade(FADE_OUT, this.#soon());
    this.#countUntil(this.#free);
  }

  /** @param {number} time */
  #stretchUntil(time) {
    return this.#run ? Math.max(0, Math.min(time, this.#run.end) - this.#audibleSince) : 0;
  }

  /** @param {number} time */
  #countUntil(time) {
    this.#heard.set(this.current, (this.#heard.get(this.current) ?? 0) + this.#stretchUntil(time));
  }

  /** @param {Float32Array} curve @param {number} time */
  #fade(curve, time) {
    const duration = this.#fadeFrames / this.#rate;
    this.#run?.gains.get(this.current)?.gain.setValueCurveAtTime(curve, time, duration);
    this.#free = time + duration;
  }

  /** @param {number} time */
  #start(time) {
    const { context } = this;
    const [loopStart, loopEnd] = this.loop;
    const source = (/** @type {AudioBuffer} */ buffer) =>
      new AudioBufferSourceNode(context, { buffer, loop: this.#loops, loopStart, loopEnd });
    const output = new GainNode(context, { gain: 0 });
    const sources = [source((this.#envelope ??= this.#loopEnvelope()))];
    sources[0].connect(output.gain);
    const gains = new Map();
    for (const key of this.keys) {
      const buffer = this.#buffers.get(key);
      if (buffer?.length !== this.#frames) continue;
      gains.set(key, new GainNode(context, { gain: 0 }));
      sources.push(source(buffer));
      sources[sources.length - 1].connect(gains.get(key)).connect(output);
    }
    output.connect(context.destination);
    // Building the graph took time, and a source that starts late would stay behind the others.
    this.#free = Math.max(time, this.#soon(0));
    for (const each of sources) each.start(this.#free, this.#frame / this.#rate);
    const end = this.#loops ? Infinity : this.#free + loopEnd - this.#frame / this.#rate;
    const run = (this.#run = { time: this.#free, frame: this.#frame, end, sources, gains, output });
    if (!this.#loops) for (const each of sources) each.stop(end);
    sources[0].onended = () => {
      output.disconnect();
      if (run === this.#run) this.#finish();
    };
  }

  #finish() {
    this.#countUntil(Infinity);
    this.#run = null;
    this.#frame = this.#loop[0];
    this.#announce();
    this.dispatchEvent(new CustomEvent("ended", { detail: this.current }));
  }

  #stop() {
    const run = this.#run;
    if (!run) return;
    this.#fadeOut();
    this.#frame = this.#frameAt(this.#free);
    if (this.#free < run.end) for (const source of run.sources) source.stop(this.#free);
    this.#run = null;
  }

  /** @param {number} time */
  #frameAt(time) {
    if (!this.#run) return this.#frame;
    const [first, last] = this.#loop;
    if (time >= this.#run.end) return first;
    const played = Math.max(0, Math.round((time - this.#run.time) * this.#rate));
    return first + ((this.#run.frame - first + played) % (last - first));
  }

  /** Ones, with a fade at each end of the loop so that it wraps without a click. */
  #loopEnvelope() {
    const [first, last] = this.#loop;
    const envelope = new AudioBuffer({ length: this.#frames, sampleRate: this.#rate });
    const values = envelope.getChannelData(0).fill(1, first, last);
    for (let index = 0; index < this.#fadeFrames; index++) {
      values[first + index] = values[last - 1 - index] = raisedCosine(index / this.#fadeFrames);
    }
    return envelope;
  }

  #announce() {
    this.dispatchEvent(new Event("change"));
  }
}
