// The number is the version of what is stored: {bpm, anchor} as JSON, under the track's path.
// A bpm of 0 is no tempo. `bars` is there if the listener set them: {meter, downbeat}.
const STORAGE_PREFIX = "tempokit-review-1:";

/** The listener's choices. They are kept by path, so a new page of the same tracks has them too. */
class Answers {
  constructor(tracks, onForgetful) {
    this.tracks = tracks;
    this.onForgetful = onForgetful;
    this.byTrack = new Map();
    for (const track of tracks) {
      this.withStorage((storage) => {
        const answer = JSON.parse(storage.getItem(STORAGE_PREFIX + track.path));
        if (Number.isFinite(answer?.bpm)) this.byTrack.set(track, answer);
      });
    }
  }

  get count() {
    return this.byTrack.size;
  }

  of(track) {
    return this.byTrack.get(track);
  }

  set(track, { bpm, anchor }, bars) {
    this.byTrack.set(track, { bpm, anchor, bars });
    const text = JSON.stringify({ bpm, anchor, bars });
    this.withStorage((storage) => storage.setItem(STORAGE_PREFIX + track.path, text));
  }

  clear(track) {
    this.byTrack.delete(track);
    this.withStorage((storage) => storage.removeItem(STORAGE_PREFIX + track.path));
  }

  /** Paths are absolute and hold no control character, so no cell can read as a formula. */
  labelFile() {
    const settled = this.tracks.filter((track) => this.of(track));
    const columns = settled.some((track) => this.of(track).bars) ? ["meter", "downbeat"] : [];
    const rows = settled.map((track) => {
      const { bpm, bars } = this.of(track);
      return [`"${track.path.replaceAll('"', '""')}"`, bpm || "none", ...columns.map((name) => bars?.[name])];
    });
    const lines = [["path", "bpm", ...columns], ...rows].map((cells) => `${cells.join(",")}\n`);
    // The mark tells spreadsheets that this is UTF-8.
    return new Blob(["\ufeff", ...lines], { type: "text/csv" });
  }

  withStorage(use) {
    try {
      use(localStorage);
    } catch {
      this.onForgetful();
    }
  }
}
