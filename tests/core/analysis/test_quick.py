import numpy as np
import pytest
from pytest import approx
from scipy.io import wavfile

import music
import tempokit
from tempokit.analysis.quick import estimate_quickly
from tempokit.audio.files import AudioFile


@pytest.fixture
def reads(monkeypatch):
    """Records each excerpt that is decoded, and "all" for a whole file."""
    calls = []
    excerpt, blocks = AudioFile.excerpt, AudioFile.blocks
    monkeypatch.setattr(
        AudioFile, "excerpt", lambda *given: calls.append(given[1]) or excerpt(*given)
    )
    monkeypatch.setattr(AudioFile, "blocks", lambda *given: calls.append("all") or blocks(*given))
    return calls


@pytest.mark.parametrize("suffix", [".mp3", ".flac", ".m4a", ".ogg", ".wav"])
def test_a_steady_song_is_not_read_whole(tmp_path, reads, suffix):
    samples = np.concatenate([music.drone(15), music.loop(127.5, 75)])
    result = tempokit.estimate(music.write(tmp_path / f"a{suffix}", samples), quick=True)
    assert (result.bpm, result.duration) == (approx(127.5, abs=0.1), approx(90, abs=0.5))
    assert "all" not in reads


def test_a_range_without_a_level_leaves_next_to_no_confidence(tmp_path):
    path = music.write(tmp_path / "a.wav", music.loop(127.5, 90))
    assert tempokit.estimate(path, quick=True, bpm_range=(140, 141)).confidence < 0.5


def test_a_bridge_in_one_excerpt_is_outvoted(tmp_path, reads):
    samples = np.concatenate([music.loop(128, 15), music.loop(100, 20), music.loop(128, 65)])
    result = tempokit.estimate(music.write(tmp_path / "a.wav", samples), quick=True)
    assert result.bpm == approx(128, abs=0.1)


def test_disagreement_reads_more(tmp_path, reads):
    samples = np.concatenate([music.loop(100, 60), music.loop(128, 140)])
    assert tempokit.estimate(music.write(tmp_path / "a.wav", samples), quick=True).bpm == approx(
        128, abs=0.1
    )
    assert len(reads) > 2


def test_an_excerpt_without_a_pulse_is_no_dissent(tmp_path, reads):
    samples = np.concatenate([music.drone(35), music.loop(128, 65)])
    result = tempokit.estimate(music.write(tmp_path / "a.wav", samples), quick=True)
    assert result.bpm == approx(128, abs=0.1)
    assert "all" not in reads
    assert result.confidence > 0.9


def test_the_speed_class_is_that_of_the_answer(tmp_path):
    samples = np.concatenate([music.loop(128.6, 45), music.loop(131, 45)])
    for name, order in (("up", samples), ("down", np.roll(samples, 45 * music.RATE))):
        result = tempokit.estimate(music.write(tmp_path / f"{name}.wav", order), quick=True)
        assert (result.bpm, result.speed) == (approx(129.8, abs=0.1), "fast")


@pytest.mark.parametrize(
    ("suffix", "first", "last"),
    [*((each, 0.245, 0.26) for each in (".mp3", ".m4a", ".ogg", ".flac")), (".m4a", 0.65, 0.9)],
)
def test_damage_in_an_excerpt_gets_the_answer_and_the_warning_of_the_whole(
    tmp_path, suffix, first, last
):
    path = music.write(tmp_path / f"a{suffix}", music.loop(127.5, 90, rate=8000), 8000)
    data = bytearray(path.read_bytes())
    lost = slice(int(first * len(data)), int(last * len(data)))
    data[lost] = bytes(len(data[lost]))
    path.write_bytes(data)
    result = tempokit.estimate(path, quick=True)
    assert result.warnings
    assert result == tempokit.estimate(path)


def test_a_clear_majority_between_octaves_does_not_read_all(tmp_path, reads):
    samples = np.concatenate([music.clicks(70, 88), music.clicks(140, 112)])
    result = tempokit.estimate(music.write(tmp_path / "a.wav", samples), quick=True)
    assert (result.bpm, result.confidence) == (approx(140, abs=0.1), approx(0.6, abs=0.1))
    assert "all" not in reads


def test_without_agreement_or_in_a_short_file_all_is_read(tmp_path, reads, song):
    path = music.write(tmp_path / "a.wav", np.concatenate([music.loop(128, 15), music.drone(90)]))
    assert tempokit.estimate(path, quick=True).bpm == approx(128, abs=0.1)
    assert reads[-1] == "all"
    assert tempokit.estimate(song, quick=True) == tempokit.estimate(song)


class Scripted:
    """A pipeline whose excerpts give 80 BPM these probabilities in turn, and 160 the rest."""

    needs, genre = (), ""

    def __init__(self, chances):
        self.chances, self.heard = chances, 0

    def conclude(self, features, given):
        chance, self.heard = self.chances[self.heard], self.heard + 1
        both = tempokit.Candidate(80, chance), tempokit.Candidate(160, 1 - chance)
        ranked = tuple(sorted(both, key=lambda each: -each.probability))
        unused = {"speed": None, "steady": None, "strategy": "", "duration": 0}
        return tempokit.Estimate(
            bpm=ranked[0].bpm, confidence=ranked[0].probability, candidates=ranked, **unused
        )

    def run(self, path, given):
        return None


@pytest.mark.parametrize(
    ("seconds", "chances", "bpm"),
    [
        (240, [0.9, 0.9], 80),
        (240, [0.8, 0.8, 0.8], 80),
        (240, [0.57] * 6, 80),  # a slight lean is enough once it has held throughout
        (240, [0.25, 0.25, 0.9, 0.8, 0.9], 80),  # the first two would have misled
        (240, [0.2, 0.8, 0.2, 0.8, 0.2, 0.8, 0.5], None),
        (120, [0.57] * 4, None),  # more excerpts would cost much of what reading all does
        (120, [0.2, 0.8, 0.5], None),  # no fourth excerpt could give a wide enough lead
    ],
)
def test_it_listens_until_one_level_leads_or_else_to_all(tmp_path, seconds, chances, bpm):
    path = tmp_path / "a.wav"
    wavfile.write(path, 8000, np.zeros(seconds * 8000, np.int16))
    pipeline = Scripted(chances)
    result = estimate_quickly(pipeline, str(path), None)
    assert (result and result.bpm, pipeline.heard) == (bpm, len(chances))
