const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { tracks } = data;
const PULSE_SECONDS = 0.18;
const SOUND_WITHIN_MS = 3000;
const NO_SOUND = "This browser cannot play any sound. Check that it has a sound device, and reload.";
const RATIOS = {
  "¼": 1 / 4, "⅓": 1 / 3, "½": 1 / 2, "⅔": 2 / 3, "¾": 3 / 4,
  "1⅓": 4 / 3, "1½": 3 / 2, "2": 2, "3": 3, "4": 4,
};

const player = new Player();
const wave = new Wave(byId("wave"));
let isForgetful = false;
const answers = new Answers(tracks, () => {
  isForgetful = true;
  warn("This browser cannot keep your choices. Save the labels before you leave the page.");
});
// The track on show, its choices from slow to fast, and the one that is clicking, with its bars.
let track, choices, selected, bars, taps;
// Those of each choice that was heard, so that a change outlasts listening to another.
const barsOf = new Map();
let isSaved = true;
let volumeBeforeMute = byId("volume").value;

/** Text only ever enters the page as text. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

const titleOf = ({ title, name }) => title.trim() || name;
const percent = (share) => (share < 0.005 ? "<1%" : `${Math.round(share * 100)}%`);
const shownBpm = (bpm) => String(Number(bpm.toFixed(1)));
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
const distance = (one, other) => Math.abs(one / other - 1);
const isNear = (one, other) => distance(one, other) <= data.tolerance;

function warn(text) {
  byId("warning").textContent = text;
  byId("warning").hidden = false;
}

function show(next) {
  track = next;
  taps = new Taps();
  player.load(track).then(drawWave, () => warn(`This browser cannot play ${titleOf(next)}.`));
  const { bpm, anchor } = answers.of(track)?.bpm ? answers.of(track) : track.choices[0];
  barsOf.clear();
  byId("none").setAttribute("aria-pressed", answers.of(track)?.bpm === 0);
  offer(track.choices.find((choice) => choice.bpm === bpm) ?? tappedChoice(bpm, anchor ?? 0));
  byId("position").textContent = `Track ${tracks.indexOf(track) + 1} of ${tracks.length}`;
  byId("title").textContent = byId("title").title = titleOf(track);
  const details = [track.artist, track.title.trim() ? track.name : ""].filter(Boolean);
  byId("byline").textContent = details.join(" · ") || track.path;
  byId("byline").title = track.path;
  byId("excerpt").textContent = `${clock(track.start)} to ${clock(track.start + track.seconds)}`;
  byId("tap-text").textContent = "Tap the beat";
  drawProgress();
  const row = byId("tracks").children[tracks.indexOf(track)];
  byId("tracks").scrollTop = row.offsetTop - byId("tracks").clientHeight / 2;
}

function tappedChoice(bpm, anchor) {
  return { bpm, anchor, isTapped: true, beats: evenBeats(bpm, anchor, track.seconds) };
}

/** The track's own choices, and this one if it was tapped. It is then selected. */
function offer(choice) {
  choices = [...new Set([...track.choices, choice])].sort((a, b) => a.bpm - b.bpm);
  byId("choices").replaceChildren(...choices.map(choiceButton));
  select(choice);
}

function select(choice) {
  const answer = answers.of(track);
  bars = barsOf.get(choice) ?? new Bars(choice, track.start, answer?.bpm === choice.bpm ? answer.bars : undefined);
  barsOf.set(choice, bars);
  selected = choice;
  player.setBeats(choice.beats, bars.downbeats);
  byId("meter-text").textContent = `${bars.meter} in a bar`;
  choices.forEach((each, place) => {
    byId("choices").children[place].setAttribute("aria-pressed", each === selected);
  });
  const [row, button] = [byId("choices"), byId("choices").children[choices.indexOf(choice)]];
  row.scrollLeft = button.offsetLeft - (row.clientWidth - button.offsetWidth) / 2;
  byId("keep-text").textContent = `Keep ${shownBpm(choice.bpm)} BPM`;
  drawWave();
}

function choiceButton(choice, place) {
  const best = track.choices[0];
  const ratio = Object.keys(RATIOS).find((name) => isNear(choice.bpm / best.bpm, RATIOS[name]));
  const kind = choice.isTapped ? "tapped" : choice === best ? "best guess" : ratio ? `× ${ratio}` : "";
  const notes = [choice.probability == null ? "" : percent(choice.probability), choice.is_stored ? "stored" : ""];
  const button = element(
    "button",
    "choice",
    element("kbd", "", place + 1),
    element("strong", "", shownBpm(choice.bpm)),
    element("span", "quiet", kind),
    element("span", "quiet", notes.filter(Boolean).join(" · ")),
  );
  button.onclick = () => listenTo(choice);
  return button;
}

function listenTo(choice) {
  if (!choice) return;
  select(choice);
  setPlaying(true);
}

function setPlaying(playing) {
  if (playing === player.playing) return;
  if (playing) player.play();
  else player.pause();
  clearTimeout(setPlaying.timer);
  if (playing) setPlaying.timer = setTimeout(watchSound, SOUND_WITHIN_MS);
  byId("play").classList.toggle("playing", playing);
  byId("play").setAttribute("aria-label", playing ? "Pause" : "Play");
  animate();
}

/** Without a sound device, Firefox neither starts nor fails. */
function watchSound() {
  const { context } = player;
  if (context.state === "running") return;
  warn(NO_SOUND);
  context.onstatechange = () => {
    if (byId("warning").textContent === NO_SOUND) byId("warning").hidden = true;
  };
}

function tap(event) {
  taps.add(event.timeStamp / 1000);
  const bpm = taps.bpm();
  const [lowest, highest] = data.tempoRange;
  const isTempo = bpm >= lowest && bpm <= highest;
  const dots = "•".repeat(Math.min(taps.times.length, LEAST_TAPS));
  byId("tap-text").textContent = isTempo ? `Tapping ${Math.round(bpm)}` : `Keep tapping ${dots}`;
  if (!isTempo) return;
  // Taps tell the level. The measured tempo at that level is more exact than they are.
  const [nearest] = [...track.choices].sort((a, b) => distance(a.bpm, bpm) - distance(b.bpm, bpm));
  const levels = [1 / 2, 2].map((ratio) => ratio * track.choices[0].bpm);
  const level = levels.find((each) => isNear(bpm, each) && each >= lowest && each <= highest);
  const tapped = Number(level ? level.toFixed(2) : bpm.toFixed(1));
  offer(isNear(bpm, nearest.bpm) ? nearest : tappedChoice(tapped, player.position()));
}

function changeBars(change) {
  change();
  listenTo(selected);
}

function keep(choice, label) {
  answers.set(track, choice, label);
  changed();
  const place = tracks.indexOf(track);
  const next = [...tracks.slice(place), ...tracks.slice(0, place)].find((each) => !answers.of(each));
  if (next) show(next);
  else setPlaying(false);
  byId("none").setAttribute("aria-pressed", answers.of(track)?.bpm === 0);
}

function clearChoice() {
  answers.clear(track);
  changed();
  show(track);
}

function changed() {
  isSaved = false;
  byId("saved").hidden = true;
  drawProgress();
}

/** A browser renames a download whose name is taken, and the command would then name the old one. */
function labelFileName() {
  const now = new Date();
  const local = new Date(now - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
  return `${data.labelStem}-${local.replace(/[-:]/g, "").replace("T", "-")}.csv`;
}

function save() {
  if (!answers.count) return;
  const link = element("a", "");
  link.href = URL.createObjectURL(answers.labelFile());
  link.download = labelFileName();
  link.click();
  isSaved = true;
  byId("saved-count").textContent = `Saved ${counted(answers.count, "label")}.`;
  byId("command").textContent = `${data.command} ${link.download}`;
  byId("saved").hidden = false;
  drawProgress();
}

function setVolume(volume) {
  byId("volume").value = player.clickGain.gain.value = Number(volume);
}

function toggleClick() {
  const volume = Number(byId("volume").value);
  if (volume) volumeBeforeMute = volume;
  setVolume(volume ? 0 : volumeBeforeMute);
}

function drawProgress() {
  const isDone = answers.count === tracks.length;
  byId("count").textContent = `${answers.count} of ${tracks.length} settled`;
  byId("progress").max = tracks.length;
  byId("progress").value = answers.count;
  byId("skip").hidden = Boolean(answers.of(track));
  byId("clear").hidden = !answers.of(track);
  byId("save").disabled = !answers.count;
  byId("save").classList.toggle("primary", isDone);
  byId("finished").hidden = !(isDone && byId("saved").hidden);
  tracks.forEach((each, place) => {
    const button = byId("tracks").children[place].firstChild;
    const answer = answers.of(each);
    button.setAttribute("aria-current", each === track);
    button.classList.toggle("settled", Boolean(answer));
    button.lastChild.textContent = answer ? `✓ ${answer.bpm ? shownBpm(answer.bpm) : "no tempo"}` : `${percent(each.confidence)} sure`;
  });
}

function drawWave() {
  const position = player.position();
  wave.draw(player, position);
  const since = position - (player.beats.findLast((beat) => beat <= position) ?? -Infinity);
  const pulse = player.playing ? Math.max(0, 1 - since / PULSE_SECONDS) : 0;
  byId("choices").style.setProperty("--pulse", pulse);
}

function animate() {
  cancelAnimationFrame(animate.frame);
  drawWave();
  if (player.playing) animate.frame = requestAnimationFrame(animate);
}

const beside = (list, item, step) => list.at((list.indexOf(item) + step) % list.length);
const KEYS = {
  " ": () => setPlaying(!player.playing),
  arrowleft: () => listenTo(beside(choices, selected, -1)),
  arrowright: () => listenTo(beside(choices, selected, 1)),
  arrowup: () => show(beside(tracks, track, -1)),
  arrowdown: () => show(beside(tracks, track, 1)),
  enter: () => keep(selected, bars.label),
  n: () => keep({ bpm: 0 }),
  b: () => changeBars(() => bars.move()),
  c: () => changeBars(() => bars.nextMeter()),
  backspace: clearChoice,
  t: tap,
  m: toggleClick,
  s: save,
};

function onKey(event) {
  const key = event.key.toLowerCase();
  const action = /^[1-9]$/.test(key) ? () => listenTo(choices[key - 1]) : KEYS[key];
  // A control that was reached with Tab keeps its own keys, until a shortcut is used.
  const isControls =
    (event.target.matches("button") && [" ", "enter"].includes(key)) ||
    (event.target.matches("input") && key.startsWith("arrow"));
  if (!action || isControls || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  byId("card").focus({ preventScroll: true });
  if (!event.repeat) action(event);
}

function listTracks() {
  for (const each of tracks) {
    const button = element("button", "", element("span", "name", titleOf(each)), element("span", "state"));
    button.onclick = () => {
      show(each);
      byId("card").focus({ preventScroll: true });
      byId("card").scrollIntoView({ block: "nearest" });
    };
    byId("tracks").append(element("li", "", button));
  }
  byId("others").textContent = [
    data.left_off && `${counted(data.left_off, "more doubtful track")} left off. Apply your labels, then write a new page.`,
    data.problems && `${counted(data.problems, "track")} could not be read.`,
  ].filter(Boolean).join(" ");
}

function connect() {
  byId("play").onclick = KEYS[" "];
  byId("skip").onclick = KEYS.arrowdown;
  byId("clear").onclick = clearChoice;
  byId("keep").onclick = KEYS.enter;
  byId("none").onclick = KEYS.n;
  byId("bar-line").onclick = KEYS.b;
  byId("meter").onclick = KEYS.c;
  byId("save").onclick = save;
  // The press is on the beat, and the release is not. A key's click comes with no press.
  byId("tap").onpointerdown = tap;
  byId("tap").onclick = (event) => event.detail || tap(event);
  byId("volume").oninput = (event) => setVolume(event.target.value);
  byId("wave").onclick = (event) => {
    player.seek((event.offsetX / event.target.clientWidth) * track.seconds);
    setPlaying(true);
  };
  addEventListener("keydown", onKey);
  // After a click, Space and Enter must still mean play and keep.
  addEventListener("click", (event) => event.detail && document.activeElement.blur());
  addEventListener("resize", drawWave);
  matchMedia("(prefers-color-scheme: dark)").onchange = drawWave;
  addEventListener("beforeunload", (event) => {
    if (isForgetful && !isSaved) event.preventDefault();
  });
}

byId("main").hidden = false;
listTracks();
connect();
setVolume(byId("volume").value);
show(tracks.find((each) => !answers.of(each)) ?? tracks[0]);
