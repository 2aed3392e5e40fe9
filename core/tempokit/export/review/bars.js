const METERS = [4, 3, 2, 6, 5, 7];

/** The bar lines on one tempo's beats. Only what the listener changes becomes a label. */
class Bars {
  /** `said` is an earlier result of `label`. */
  constructor({ beats, meter = METERS[0], first = 0 }, start, said) {
    Object.assign(this, { beats, start, meter: said?.meter ?? meter, first });
    this.hasMeter = Boolean(said?.meter);
    this.isSet = Boolean(said);
    if (said) {
      const distances = beats.map((beat) => Math.abs(start + beat - said.downbeat));
      this.first = distances.indexOf(Math.min(...distances)) % this.meter;
    }
  }

  get downbeats() {
    return this.beats.filter((_, index) => index % this.meter === this.first);
  }

  move() {
    this.first = (this.first + 1) % this.meter;
    this.isSet = true;
  }

  nextMeter() {
    this.meter = METERS[(METERS.indexOf(this.meter) + 1) % METERS.length];
    this.first %= this.meter;
    this.isSet = this.hasMeter = true;
  }

  /** A downbeat from the middle, where the excerpt's beats are surest, on the file's clock. */
  get label() {
    const { downbeats } = this;
    if (!this.isSet || !downbeats.length) return undefined;
    const downbeat = Number((this.start + downbeats[downbeats.length >> 1]).toFixed(3));
    return { meter: this.hasMeter ? this.meter : undefined, downbeat };
  }
}
