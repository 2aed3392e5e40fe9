import errno
import io
import signal
import tracemalloc
import wave
from dataclasses import replace

import av
import numpy as np
import pytest
from pytest import approx

import music
from exports import Song, grid_of
from tempokit import AudioError
from tempokit.audio.files import AudioFile
from tempokit.export import click_track


def clicked(grid, folder, name="out.wav"):
    with (folder / name).open("wb") as file:
        click_track.write(grid, file, as_flac=name.endswith(".flac"))
    with av.open(folder / name) as file:
        frames = list(file.decode(audio=0))
    samples = np.concatenate([each.to_ndarray().reshape(each.samples, -1) for each in frames])
    return samples / 2**15, frames[0].sample_rate


@pytest.mark.parametrize(
    ("rate", "channels", "name"), [(8000, 1, "o.wav"), (96000, 2, "o.flac"), (48000, 8, "o.wav")]
)
def test_clicks_fall_on_the_beats_and_downbeats_stand_out(tmp_path, rate, channels, name):
    source = music.write(tmp_path / "a.wav", np.zeros((channels, 5 * rate)), rate)
    # At 96 kHz, the third click lies across two blocks.
    grid = grid_of(Song(120, 9, wait=0.36, number=3), path=source)
    samples, own_rate = clicked(grid, tmp_path, name)
    assert (own_rate, samples.shape) == (rate, (5 * rate, channels))
    loud = np.flatnonzero(samples[:, -1])
    starts = loud[np.diff(loud, prepend=-rate) > 0.1 * rate]
    assert starts / rate == approx(grid.beats, abs=0.0002)
    clicks = np.array([samples[start:][: rate // 10, 0] for start in starts])
    downbeats, others = clicks[np.equal(grid.numbers, 1)], clicks[np.not_equal(grid.numbers, 1)]
    assert (downbeats == downbeats[0]).all() and (others == others[0]).all()
    assert downbeats.max() > 1.5 * others.max()


@pytest.mark.parametrize("peak", [0.02, 1, 4])
def test_music_of_any_level_is_heard_and_never_clips(tmp_path, peak):
    stereo = np.outer([peak, -peak / 2], np.sign(music.noise(2)))
    source = music.write(tmp_path / "a.wav", stereo, codec="pcm_f32le")
    samples, _ = clicked(grid_of(Song(120, 2, wait=1), path=source), tmp_path)
    assert 0.9 < np.abs(samples).max() < 0.96
    assert samples[: music.RATE] == approx(0.55 / peak * stereo.T[: music.RATE], abs=1e-4)


@pytest.mark.parametrize("name", ["a.mp3", "a.m4a", "a.aac", "a.opus", "a.wma"])
def test_the_music_stays_on_the_clock_that_the_beats_are_on(tmp_path, name):
    played = np.append(np.zeros(11025), music.clicks(60, 0.9))
    source = music.write(tmp_path / name, played, codec="aac" if name == "a.aac" else None)
    samples, rate = clicked(replace(grid_of(Song(60, 1), path=source), beats=()), tmp_path)
    with AudioFile(source) as file:
        analysed = np.concatenate(list(file.blocks()))
    assert samples[:, 0].argmax() / rate == approx(analysed.argmax() / 11025, abs=0.0012)


def test_a_file_that_changes_its_rate_and_channels_keeps_its_first(tmp_path):
    one = music.write(tmp_path / "1.mp3", music.noise(2))
    two = music.write(tmp_path / "2.mp3", np.tile(music.noise(4), (2, 1)), 44100)
    (tmp_path / "a.mp3").write_bytes(one.read_bytes() + two.read_bytes())
    samples, rate = clicked(grid_of(Song(120, 4), path=tmp_path / "a.mp3"), tmp_path)
    assert (rate, samples.shape[1], len(samples) / rate) == (22050, 1, approx(4, abs=0.15))


def test_more_than_eight_channels_are_mixed_to_one(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((12, 2, 8000, 0, "NONE", ""))
        file.writeframes(np.full((8000, 12), 9000, np.int16).tobytes())
    samples, _ = clicked(grid_of(Song(120, 1, wait=0.5), path=tmp_path / "a.wav"), tmp_path)
    assert (samples.shape, samples[0, 0]) == ((8000, 1), approx(0.55, abs=0.001))


def test_memory_does_not_grow_with_the_length(tmp_path):
    def most_bytes(seconds):
        source = music.write(tmp_path / "a.wav", music.noise(seconds))
        grid = grid_of(Song(120, 2 * seconds), path=source)
        tracemalloc.start()
        with (tmp_path / "out.wav").open("wb") as file:
            click_track.write(grid, file)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert most_bytes(300) < 1.2 * most_bytes(30)


@pytest.fixture
def grid(tmp_path):
    return grid_of(Song(120, 16), path=music.write(tmp_path / "a.wav", music.noise(8)))


@pytest.mark.parametrize("name", ["out.wav", "out.flac"])
def test_it_is_written_where_ffmpeg_knows_none_of_our_descriptors(
    tmp_path, monkeypatch, grid, name
):
    """On Windows, Python's descriptors belong to UCRT, and FFmpeg looks them up in msvcrt."""

    def open_on_windows(file, *arguments, av_open=av.open, **options):
        if str(file).startswith(("fd:", "pipe:")):
            raise av.error.OSError(errno.EBADF, "Bad file descriptor")
        return av_open(file, *arguments, **options)

    monkeypatch.setattr(av, "open", open_on_windows)
    assert len(clicked(grid, tmp_path, name)[0]) == 8 * music.RATE


class Pipe(io.RawIOBase):
    """Cannot seek, and takes only a part of a large write, as one does after a signal."""

    def __init__(self, at_each_write=lambda taken: None):
        self.taken, self.at_each_write = bytearray(), at_each_write

    def writable(self):
        return True

    def write(self, data):
        self.at_each_write(len(self.taken))
        self.taken += data[:5000]
        return min(len(data), 5000)


def saved_by_ffmpeg(source, target, **options):
    """The same samples, with a header that FFmpeg went back to complete."""
    with av.open(source) as file, av.open(target, "w", container_options=options) as output:
        output.metadata["comment"] = file.metadata["comment"]
        given = file.streams.audio[0]
        layout = given.layout.name.replace("1 channels", "mono").replace("2 channels", "stereo")
        codec = music.CODECS[target.suffix]
        stream = output.add_stream(codec, given.rate, layout=layout, format="s16")
        for frame in [*file.decode(given), None]:
            output.mux(stream.encode(frame))
    return target.read_bytes()


@pytest.mark.parametrize("channels", [1, 6])
@pytest.mark.parametrize("rf64", ["auto", "always"])
def test_a_wav_has_its_true_sizes_even_in_a_pipe(tmp_path, monkeypatch, channels, rf64):
    if rf64 == "always":
        monkeypatch.setattr(click_track, "MAX_RIFF_BYTES", 9999)
    source = music.write(tmp_path / "a.wav", np.tile(music.noise(2), (channels, 1)))
    click_track.write(grid_of(Song(120, 4), path=source), pipe := Pipe())
    (tmp_path / "ours.wav").write_bytes(pipe.taken)
    theirs = saved_by_ffmpeg(tmp_path / "ours.wav", tmp_path / "b.wav", rf64=rf64)
    # FFmpeg's versions put their padding in different places.
    padding = b"JUNK\x1c" + bytes(31)
    assert pipe.taken.replace(padding, b"", 1) == theirs.replace(padding, b"", 1)


def test_a_flac_file_has_its_length_and_md5_and_a_pipe_gets_the_same_audio(tmp_path, grid):
    clicked(grid, tmp_path, "ours.flac")
    ours = (tmp_path / "ours.flac").read_bytes()
    assert ours == saved_by_ffmpeg(tmp_path / "ours.flac", tmp_path / "b.flac")
    click_track.write(grid, pipe := Pipe(), as_flac=True)
    assert pipe.taken[42:] == ours[42:]


class DiskFullError(OSError):
    pass


def fill_the_disk():
    raise DiskFullError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("as_flac", [False, True])
@pytest.mark.parametrize(
    ("event", "error"),
    [
        (fill_the_disk, DiskFullError),
        (lambda: signal.raise_signal(signal.SIGINT), KeyboardInterrupt),
    ],
    ids=["full disk", "Ctrl-C"],
)
def test_what_interrupts_a_write_reaches_the_caller(grid, capfd, as_flac, event, error):
    # A shell ignores the signal in what it runs in the background.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(error):
            click_track.write(grid, Pipe(lambda taken: taken > 50_000 and event()), as_flac)
    finally:
        signal.signal(signal.SIGINT, before)
    assert capfd.readouterr().err == ""


def test_a_file_that_grows_between_the_two_passes_gives_no_wav_with_false_sizes(
    tmp_path, monkeypatch, grid
):
    longer = music.write(tmp_path / "longer.wav", music.noise(9))
    recordings = map(click_track.Recording, [grid.source, longer])
    monkeypatch.setattr(click_track, "Recording", lambda _: next(recordings))
    with pytest.raises(AudioError, match="changing the file"):
        click_track.write(grid, Pipe())
