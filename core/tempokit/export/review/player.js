"use strict";

// Where excerpts.py puts its mark, and where the music starts after it.
const MARK_SECONDS = 0.1;
const LEAD_SECONDS = 0.3;
const CLICK_HZ = 1500;
const DOWNBEAT_HZ = 2250;
const CLICK_SECONDS = 0.04;
const START_DELAY_SECONDS = 0.03;

/** Loops an excerpt and a click track of the same length, so that the two cannot drift apart. */
class Player {
  constructor() {
    this.context = new AudioContext();
    this.clickGain = this.context.createGain();
    this.clickGain.connect(this.context.destination);
    this.music = null;
    this.beats = [];
    this.downbeats = [];
    this.playing = false;
    this.sources = {};
    this.pausedAt = 0;
    // The context's time at which the loop was at zero.
    this.origin = 0;
  }

  /** Does nothing if another track was asked for meanwhile. */
  async load(track) {
    this.stopSources();
    this.track = track;
    this.music = null;
    this.pausedAt = 0;
    const bytes = Uint8Array.from(atob(track.audio), (character) => character.charCodeAt(0));
    const decoded = await this.context.decodeAudioData(bytes.buffer);
    if (this.track !== track) return;
    const rate = decoded.sampleRate;
    const samples = decoded.getChannelData(0);
    let mark = 0;
    for (let at = 0; at < (LEAD_SECONDS - 0.05) * rate; at++) {
      if (samples[at] > samples[mark]) mark = at;
    }
    const first = mark + Math.round((LEAD_SECONDS - MARK_SECONDS) * rate);
    this.music = this.context.createBuffer(1, Math.round(track.seconds * rate), rate);
    this.music.copyToChannel(samples.subarray(first), 0);
    if (this.playing) this.play();
  }

  play() {
    this.playing = true;
    this.context.resume();
    if (!this.music) return;
    const when = this.context.currentTime + START_DELAY_SECONDS;
    this.origin = when - this.pausedAt;
    const clicks = this.clicks();
    this.start("music", this.music, this.context.destination, when);
    this.start("clicks", clicks, this.clickGain, when);
  }

  pause() {
    this.pausedAt = this.position();
    this.playing = false;
    this.stopSources();
  }

  seek(seconds) {
    this.pausedAt = seconds;
    if (this.playing) this.play();
  }

  /** The music plays on. */
  setBeats(beats, downbeats) {
    this.beats = beats;
    this.downbeats = downbeats;
    if (!this.sources.music) return;
    const clicks = this.clicks();
    this.start("clicks", clicks, this.clickGain, this.context.currentTime + START_DELAY_SECONDS);
  }

  /** What the listener hears now, in seconds of the excerpt. */
  position() {
    if (!this.sources.music) return this.pausedAt;
    const heard = this.context.currentTime - (this.context.outputLatency || 0);
    return Math.max(0, heard - this.origin) % this.music.duration;
  }

  clicks() {
    const rate = this.music.sampleRate;
    const buffer = this.context.createBuffer(1, this.music.length, rate);
    const [click, accent] = [CLICK_HZ, DOWNBEAT_HZ].map((hz) =>
      Float32Array.from({ length: CLICK_SECONDS * rate }, (_, at) => {
        const time = at / rate;
        return 0.5 * Math.sin(2 * Math.PI * hz * time) * Math.exp((-5 * time) / CLICK_SECONDS);
      }),
    );
    for (const beat of this.beats) {
      const at = Math.round(beat * rate);
      if (at >= 0 && at < buffer.length) buffer.copyToChannel(this.downbeats.includes(beat) ? accent : click, 0, at);
    }
    return buffer;
  }

  start(name, buffer, output, wanted) {
    // A source that starts late would stay late, so its offset is for a time that is still ahead.
    const when = Math.max(wanted, this.context.currentTime + START_DELAY_SECONDS / 2);
    this.sources[name]?.stop(when);
    const source = new AudioBufferSourceNode(this.context, { buffer, loop: true });
    source.connect(output);
    source.start(when, Math.max(0, when - this.origin) % buffer.duration);
    this.sources[name] = source;
  }

  stopSources() {
    for (const source of Object.values(this.sources)) source.stop();
    this.sources = {};
  }
}
