const LEAST_TAPS = 4;
const MOST_TAPS = 16;
// A longer pause, or an interval this far from those before it, starts a new count.
const TAP_PAUSE_SECONDS = 3;
const TAP_CHANGE = 0.4;

class Taps {
  constructor() {
    this.times = [];
  }

  add(seconds) {
    const gap = seconds - this.times.at(-1);
    if (gap > TAP_PAUSE_SECONDS) this.times = [];
    if (this.times.length > 1 && Math.abs(gap / this.period() - 1) > TAP_CHANGE) {
      this.times = this.times.slice(-1);
    }
    this.times = [...this.times, seconds].slice(-MOST_TAPS);
  }

  /** The slope of the line through the taps, which one sloppy tap hardly moves. */
  period() {
    const middle = (this.times.length - 1) / 2;
    let rise = 0;
    let run = 0;
    this.times.forEach((time, count) => {
      rise += (count - middle) * (time - this.times[0]);
      run += (count - middle) ** 2;
    });
    return rise / run;
  }

  /** Null until there are enough taps. */
  bpm() {
    return this.times.length < LEAST_TAPS ? null : 60 / this.period();
  }
}

/** Beats at an even tempo, of which one falls at `anchor`. */
function evenBeats(bpm, anchor, seconds) {
  const period = 60 / bpm;
  const first = anchor % period;
  return Array.from({ length: Math.ceil((seconds - first) / period) }, (_, n) => first + n * period);
}
