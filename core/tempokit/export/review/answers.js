// The number is the version of what is stored: {bpm, anchor} as JSON, under the track's path.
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

  set(track, { bpm, anchor }) {
    this.byTrack.set(track, { bpm, anchor });
    const text = JSON.stringify({ bpm, anchor });
    this.withStorage((storage) => storage.setItem(STORAGE_PREFIX + track.path, text));
  }

  clear(track) {
    this.byTrack.delete(track);
    this.withStorage((storage) => storage.removeItem(STORAGE_PREFIX + track.path));
  }

  /** Paths are absolute and hold no control character, so no cell can read as a formula. */
  labelFile() {
    const rows = this.tracks
      .filter((track) => this.of(track))
      .map((track) => `"${track.path.replaceAll('"', '""')}",${this.of(track).bpm}\n`);
    // The mark tells spreadsheets that this is UTF-8.
    return new Blob(["\ufeffpath,bpm\n", ...rows], { type: "text/csv" });
  }

  withStorage(use) {
    try {
      use(localStorage);
    } catch {
      this.onForgetful();
    }
  }
}
