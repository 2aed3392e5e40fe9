"""Our labels and the Vamp plugin in Audacity."""

import numpy as np
import pytest
from pytest import approx

import headers
import music
import tempokit
from programs.audacity import Audacity
from support import cli
from tempokit.audio.files import AudioFile

pytestmark = pytest.mark.window
WITHIN = 0.005


@pytest.fixture(scope="module")
def audacity(tmp_path_factory, vamp_folder):
    with Audacity(tmp_path_factory.mktemp("audacity"), VAMP_PATH=str(vamp_folder)) as audacity:
        audacity.open()
        yield audacity


@pytest.mark.parametrize("kind", headers.KINDS)
def test_the_labels_are_on_the_sound_that_it_decodes(audacity, tmp_path, kind):
    beats = np.arange(17) * 60 / 124
    samples = music.play(beats, beats[-1], music.ROCK, rate=headers.RATE)
    path = headers.write(tmp_path, kind, headers.after_a_mark(samples))
    cli("beats", path, "--range", "100-170", "-o", labels := tmp_path / "a.labels.txt")
    audacity.clear()
    audacity.do(f'Import2: Filename="{path}"', "SelectAll:")
    audacity.do(f'Export2: Filename="{tmp_path}/heard.wav" NumChannels=1')
    audacity.import_labels(labels)
    with AudioFile(tmp_path / "heard.wav", headers.RATE) as file:
        heard = np.abs(np.concatenate(list(file.blocks())))
    late = np.argmax(heard > 1.5 * headers.AUDIBLE) / headers.RATE - headers.MARK_SECONDS
    sounds = beats[:-1] + headers.MUSIC_SECONDS + late
    times = [time for time, _ in audacity.labels() if sounds[0] - 0.1 < time < sounds[-1] + 0.1]
    assert times == approx(sounds, abs=WITHIN)


def test_it_runs_the_vamp_plugin(audacity, song):
    audacity.clear()
    audacity.do(f'Import2: Filename="{song}"', "SelectAll:")
    timeline = tempokit.estimate(song, timeline=True).timeline
    times, texts = zip(*audacity.analyse("Beats"), strict=True)
    assert times == approx(timeline.beats, abs=WITHIN)
    assert list(map(int, texts)) == timeline.beat_numbers.tolist()
