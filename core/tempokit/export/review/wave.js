const BAR_PIXELS = 3;
const MARK_PIXELS = 12;

/** The excerpt's loudness, with a mark for each click above it, and a line for each bar. */
class Wave {
  constructor(canvas) {
    this.canvas = canvas;
    this.levels = [];
  }

  draw({ music, beats, downbeats }, position) {
    const { canvas } = this;
    const { clientWidth: width, clientHeight: height } = canvas;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    if (!music) return;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const style = getComputedStyle(canvas);
    const colour = (name) => style.getPropertyValue(name);
    const x = (seconds) => (seconds / music.duration) * width;

    const room = height - MARK_PIXELS - 4;
    this.measure(music, Math.floor(width / BAR_PIXELS)).forEach((level, bar) => {
      const size = Math.max(1, level * room);
      pen.fillStyle = colour(bar * BAR_PIXELS < x(position) ? "--ink" : "--wave");
      pen.fillRect(bar * BAR_PIXELS, height - (room + size) / 2, BAR_PIXELS - 1, size);
    });
    pen.fillStyle = colour("--accent");
    for (const beat of beats) pen.fillRect(x(beat), 0, 2, MARK_PIXELS);
    for (const beat of downbeats) pen.fillRect(x(beat), 0, 2, height);
  }

  measure(music, bars) {
    if (music !== this.music || bars !== this.levels.length) {
      const samples = music.getChannelData(0);
      const size = samples.length / bars;
      const levels = Array.from({ length: bars }, (_, bar) => {
        const part = samples.subarray(bar * size, (bar + 1) * size);
        return Math.sqrt(part.reduce((sum, sample) => sum + sample * sample, 0));
      });
      const loudest = Math.max(...levels) || 1;
      this.music = music;
      this.levels = levels.map((level) => level / loudest);
    }
    return this.levels;
  }
}
