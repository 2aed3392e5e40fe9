"""The review page in Chromium."""

import csv
import os
import shutil
import sys
import time
from importlib.util import find_spec

import numpy as np
import pytest
from mediafile import MediaFile
from pytest import approx

import music
import tempokit
from review_pages import data_of, doubt
from sequences import RATE, song
from support import cli, records, require_host

# Notes all that the page sends to the loudspeakers, and lets it through.
LISTENER = """
window.started = [];
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, offset) {
  started.push({ source: this, zero: when - offset });
  return start.call(this, when, offset);
};
"""
# When each sound begins in a source: the first loud sample after 0.1 s without one.
ONSETS = """(index) => {
  const { source: { buffer, context }, zero } = started[index];
  const samples = buffer.getChannelData(0), onsets = [];
  const loud = 0.3 * samples.reduce((most, sample) => Math.max(most, sample), 0);
  let last = -Infinity;
  samples.forEach((sample, at) => {
    if (Math.abs(sample) < loud) return;
    if (at - last > 0.1 * buffer.sampleRate) onsets.push(at / buffer.sampleRate);
    last = at;
  });
  return { onsets, zero, seconds: buffer.duration, state: context.state };
}"""
HOSTILE = [
    "<img src=x onerror=alert(1)><!--<script>.flac",
    "=cmd|' '!A0,\"x\";=1+1.flac",
    "new\nline\r\x1b\u202e &amp; #?%20.flac",
    "{{script}} \\x41 \\ 音楽.flac",
    *[os.fsdecode(b"caf\xe9.flac")] * (sys.platform == "linux"),
]
MARKUP = '</script><script>alert(1)</script><img src="x"> {{data}}'


@pytest.fixture(scope="module")
def browser():
    require_host(find_spec("playwright"), "playwright")
    require_host(shutil.which("chromium"), "chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def visit(browser):
    """Opens a page. Afterwards it must have asked for nothing else, and had no fault."""
    requests, faults, opened = set(), [], set()

    def visit(path, script=LISTENER, **options):
        page = browser.new_context(offline=True, **options).new_page()
        page.add_init_script(script)
        page.on("request", lambda request: requests.add(request.url))
        # A request that the page's own policy blocks shows only on the console.
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda fault: faults.append(fault))
        opened.add(path.as_uri())
        page.goto(path.as_uri())
        return page

    yield visit
    for context in browser.contexts:
        context.close()
    assert (requests, faults) == (opened, [])


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def tap(page, bpm):
    """Real key events that carry their own times, so that a busy machine cannot blur them."""
    session, now = page.context.new_cdp_session(page), time.time()
    for count, error in enumerate((0, 0.01, -0.01, 0.005, 0, -0.005)):
        event = {"type": "keyDown", "key": "t", "timestamp": now + count * 60 / bpm + error}
        session.send("Input.dispatchKeyEvent", event)


def save(page, folder):
    with page.expect_download() as download:
        press(page, "s")
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def selected(page):
    """As a tag would hold it."""
    return round(float(page.inner_text(".choice[aria-pressed=true] strong")))


def heard(page, index):
    for _ in range(200):
        if page.evaluate("started.length") > index:
            break
        page.wait_for_timeout(50)
    return page.evaluate(ONSETS, index)


def test_from_the_command_to_the_tags(tmp_path, visit):
    folder, file = tmp_path / "music", tmp_path / "my page.html"
    for name in ("a.mp3", "b.flac", "c.m4a", "d.opus"):
        music.write(folder / name, music.loop(124, 8))
    review = ("review", folder, "-o", file, "--below", 1, "--range", "90-170", "--jobs", 1)
    assert "4 tracks to review" in cli(*review).stdout
    first, second, third, fourth = (track["name"] for track in data_of(file)["tracks"])
    page = visit(file)
    assert (page.inner_text("#title"), selected(page)) == (first, 124)

    press(page, "Space")
    assert heard(page, 1)["onsets"]
    page.wait_for_selector("#play.playing")
    press(page, "1")
    assert selected(page) == 62
    press(page, "Enter")
    tap(page, 63)
    assert selected(page) == 62
    tap(page, 101)
    assert selected(page) == 101
    press(page, "Enter", "Enter", "ArrowUp", "Backspace", "ArrowDown", "ArrowLeft", "ArrowRight")
    press(page, "Enter")
    assert heard(page, 1)["state"] == "running"

    page.reload()
    assert (page.inner_text("#count"), page.inner_text("#title")) == ("3 of 4 settled", third)
    press(page, "ArrowUp")
    assert selected(page) == 101
    labels = save(page, tmp_path)
    assert page.inner_text("#command") == f"tempokit tag --labels {labels.name}"
    assert labels.match("my-page-*.csv")
    cli("tag", "--labels", labels)
    tags = {path.name: MediaFile(path).bpm for path in folder.iterdir()}
    assert tags == {first: 62, second: 101, third: None, fourth: 124}
    assert "1 track to review" in cli(*review).stdout


@pytest.fixture(scope="module")
def three_tracks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("three")
    paths = [music.write(folder / f"{name}.wav", music.loop(124, 5)) for name in "abc"]
    tracks = [(path, doubt(124, 0.5, duration=5), None) for path in paths]
    tempokit.write_review(folder / "page.html", tracks, workers=1)
    return folder / "page.html"


def test_the_keys_work_after_tab(visit, three_tracks):
    page = visit(three_tracks)
    page.focus(".choice[aria-pressed=true]")
    press(page, "ArrowLeft", "Enter")
    assert page.locator(".state").first.inner_text() == "✓ 62"
    page.focus("#tracks button >> nth=2")
    press(page, "Enter", "Enter")
    assert page.locator(".state").all_inner_texts() == ["✓ 62", "50% sure", "✓ 124"]


def test_each_save_has_a_name_of_its_own(tmp_path, visit, three_tracks):
    """Or the browser would rename it, and the page's command would apply the earlier file."""
    page, names = visit(three_tracks, timezone_id="Asia/Tokyo"), []
    for now in ("2030-01-02T00:04:05Z", "2030-01-02T00:04:06Z"):
        page.clock.set_fixed_time(now)
        press(page, "Enter")
        names.append(save(page, tmp_path).name)
        assert page.inner_text("#command").endswith(f" {names[-1]}")
    assert names == ["page-20300102-090405.csv", "page-20300102-090406.csv"]


@pytest.mark.parametrize("name", ["a.mp3", "a.m4a"])
def test_the_click_falls_on_the_excerpts_beats(tmp_path, visit, name):
    path = music.write(tmp_path / name, music.loop(117, 40, {"kick": "x..."}))
    estimate = doubt(117, 0.6, (58.5, 0.4), duration=40)
    tempokit.write_review(tmp_path / "page.html", [(path, estimate, None)], workers=1)
    page = visit(tmp_path / "page.html")
    press(page, "Space")
    drums = heard(page, 0)
    assert len(drums["onsets"]) == approx(16 * 117 / 60, abs=1)
    press(page, "ArrowLeft")
    for index, bpm in ((1, 117), (2, 58.5)):
        clicks = heard(page, index)
        assert (clicks["zero"], clicks["seconds"]) == approx((drums["zero"], drums["seconds"]))
        assert len(clicks["onsets"]) == approx(16 * bpm / 60, abs=2)
        # The excerpt's ends may cut a beat.
        inner = np.array(clicks["onsets"][1:-1])
        errors = np.abs(inner[:, np.newaxis] - drums["onsets"]).min(axis=1)
        assert errors.max() < 0.015


def test_hostile_names_and_tags_stay_text(tmp_path, visit):
    plain = music.write(tmp_path / "plain.flac", music.loop(124, 5))
    paths = [shutil.copy(plain, tmp_path / name) for name in HOSTILE]
    tagged = MediaFile(paths[0])
    tagged.update({"title": MARKUP, "artist": "=1+1\n<b>"})
    tagged.save()
    tracks = [(path, doubt(124, 0.5 + n / 100, duration=5), None) for n, path in enumerate(paths)]
    tempokit.write_review(tmp_path / "page.html", tracks, workers=1)
    page = visit(tmp_path / "page.html")
    assert page.inner_text("#title") == MARKUP
    assert page.inner_text("#byline") == f"=1+1\\x0a<b> · {HOSTILE[0]}"
    assert page.locator(".name").all_inner_texts()[1] == HOSTILE[1]
    assert (page.locator("img, b").count(), page.locator("script").count()) == (0, 2)
    press(page, *["Enter"] * len(paths))
    assert page.is_visible("#finished")

    labels = save(page, tmp_path)
    _, *rows = csv.reader(labels.read_text(encoding="utf-8-sig").splitlines())
    assert [(path[0], bpm) for path, bpm in rows] == [("/", "124")] * len(paths)
    cli("tag", "--labels", labels)
    assert [tempokit.TempoTag(path).text for path in paths] == ["124"] * len(paths)


def test_on_a_phone_that_keeps_nothing_and_then_training(tmp_path, visit, half_time):
    rows = half_time[1][-12:]
    tracks = [(path, doubt(played, 0.5, duration=8), None) for path, _, played, *_ in rows]
    tempokit.write_review(tmp_path / "page.html", [*tracks, tracks[-1]], limit=11, workers=1)
    full = "Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError') }"
    phone = {"viewport": {"width": 320, "height": 640}, "is_mobile": True, "has_touch": True}
    page = visit(tmp_path / "page.html", full, reduced_motion="reduce", **phone)
    assert "1 more doubtful track left off" in page.inner_text("#others")
    assert page.locator("#others").bounding_box()["y"] < page.locator("#tracks").bounding_box()["y"]
    for _ in range(11):
        page.locator(".choice").first.dispatch_event("click")
        page.dispatch_event("#keep", "click")
    page.tap("#clear")
    assert page.inner_text("#count") == "10 of 11 settled"
    page.tap(".choice >> nth=0")
    page.tap("#keep")
    assert "cannot keep your choices" in page.inner_text("#warning")
    assert page.evaluate("document.documentElement.scrollWidth") == 320

    model = tmp_path / "mine.npz"
    assert "from 11 recordings" in cli("train", save(page, tmp_path), "-o", model, "-j", 1).stdout
    path, halved, *_ = rows[-1]
    assert tempokit.estimate(path, model=model).bpm == approx(halved, rel=0.01)


def test_no_tempo_and_a_moved_bar_line_reach_the_exports(tmp_path, visit, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    talk = music.write(tmp_path / "talk.flac", music.loop(124, 8))
    tune = music.write(tmp_path / "tune.mp3", 0.3 * song(120, 30, 4), RATE)
    tracks = [(talk, doubt(124, 0.4, duration=8), None), (tune, doubt(120, 0.5, duration=60), None)]
    tempokit.write_review(tmp_path / "a.html", tracks)
    page = visit(tmp_path / "a.html")
    press(page, "n")
    before = page.evaluate("bars.downbeats")
    press(page, "b")
    moved = page.evaluate("bars.downbeats")
    assert (moved[1] - before[1]) % 2 == approx(0.5, abs=0.02)
    press(page, "c", "Enter")
    wanted = data_of(tmp_path / "a.html")["tracks"][1]["start"] + np.array(
        page.evaluate("bars.downbeats")
    )
    page.reload()
    assert "no tempo" in page.inner_text("#tracks")
    cli("tag", "--labels", save(page, tmp_path))
    silent, waltz = records(cli("beats", talk, tune))
    assert (silent["bpm"], waltz["meter"]) == (None, 3)
    assert np.abs(np.subtract.outer(wanted, waltz["downbeats"])).min(axis=1).max() < 0.02
    assert np.abs((np.array(waltz["beats"]) + 0.25) % 0.5 - 0.25).max() < 0.015
