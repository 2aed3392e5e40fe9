"""Expected values come from how each signal was made, or from the strategy that uses it."""

import numpy as np
import pytest
from pytest import approx

import music
import tempokit
from support import estimate
from tempokit import descriptors

every_descriptor = pytest.mark.parametrize("name", descriptors.__all__)


def describe(name, samples, **options):
    return getattr(descriptors, name)(samples, sample_rate=music.RATE, **options)


@every_descriptor
def test_a_file_and_a_quiet_array_give_the_same(name, tmp_path):
    samples = music.loop(124, 10) + music.noise(10) / 10
    path = music.write(tmp_path / "a.wav", samples, codec="pcm_f32le")
    of_file, of_array = getattr(descriptors, name)(path), describe(name, samples / 100)
    for one, other in zip(of_file, of_array, strict=True):
        assert one == approx(other, rel=1e-3, abs=1e-3 * float(one.max()))
    assert len(of_file[0]) == len(of_file.values) > 1


@every_descriptor
def test_silent_short_and_missing_audio_are_errors(name, tmp_path):
    for samples in (np.zeros(5 * music.RATE), music.loop(120, 1)):
        with pytest.raises(tempokit.AudioError, match=r"a\.wav: silent, or shorter than 2 s"):
            getattr(descriptors, name)(music.write(tmp_path / "a.wav", samples))
    with pytest.raises(tempokit.AudioError, match=r"gone\.wav"):
        getattr(descriptors, name)(tmp_path / "gone.wav")


def test_a_damaged_file_gives_a_warning(tmp_path):
    path = music.write(tmp_path / "a.flac", music.loop(120))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.warns(UserWarning, match=r"a\.flac: "):
        descriptors.beat_spectrum(path)


def test_the_beat_spectrum_peaks_at_the_tempo_and_enhanced_at_the_pulse():
    bpms, values = describe("beat_spectrum", music.clicks(110))
    assert bpms[values[bpms < 200].argmax()] == approx(110, abs=0.2)
    bpms, values = describe("beat_spectrum", music.loop(124), enhanced=True)
    pulse = estimate(music.loop(124), strategy="pulse").bpm
    assert bpms[(values * (bpms >= 30)).argmax()] == approx(pulse)


@pytest.mark.parametrize("kernel_length", [32, 82])
def test_novelty_peaks_where_the_sound_changes(kernel_length):
    samples = np.concatenate([music.drone(6), music.drone(5, [700])])
    times, values = describe("spectral_novelty", samples, kernel_length=kernel_length)
    assert times[values.argmax()] == approx(6, abs=0.05)
    assert len(values) == 237 - kernel_length + 1


def test_novelty_is_that_of_the_timeline(song):
    theirs = tempokit.estimate(song, strategy="novelty", timeline=True).timeline.novelty
    assert np.array_equal(descriptors.spectral_novelty(song), theirs)


@pytest.mark.parametrize(
    "options", [{"kernel_length": 1}, {"kernel_length": 8.5}, {"similarity": "euclid"}]
)
def test_wrong_novelty_options(song, options):
    with pytest.raises(tempokit.UsageError, match=next(iter(options))):
        descriptors.spectral_novelty(song, **options)


def test_each_row_of_the_multiband_spectrum_hears_its_own_frequencies():
    time = np.arange(20 * music.RATE) / music.RATE
    samples = sum(
        np.sin(2 * np.pi * hz * time) * (1.2 + np.sin(2 * np.pi * bpm / 60 * time))
        for hz, bpm in ((65, 125), (1200, 205))
    )
    bpms, values = describe("log_beat_spectrum", samples, multiband=True)
    assert values.shape == (5, 10)
    assert bpms[[4, 6]] == approx([125, 205], rel=0.03)
    # A row's highest value may be a harmonic, so the two tempos are compared with each other.
    assert values[0, 4] > 3 * values[0, 6]
    assert values[4, 6] > 3 * values[4, 4]


def test_flatness_tells_tones_from_noise_and_held_sounds_from_clicks():
    samples = np.concatenate([music.drone(10), music.noise(10)])
    times, values = describe("spectral_flatness", samples)
    # The power of Gaussian noise has the flatness exp(-Euler's constant).
    assert values[times > 10.1].mean() == approx(np.exp(-np.euler_gamma), abs=0.02)
    assert values[(times > 0.1) & (times < 9.9)].max() < 0.01
    samples = np.concatenate([music.noise(9.3), music.clicks(120, 10)])
    times, values = describe("temporal_flatness", samples)
    assert times == approx([2.3, 6.94, 11.59, 16.23], abs=0.01)
    assert values == approx([0.56, 0.56, 0, 0], abs=0.02)


def test_a_template_of_clicks_holds_the_whole_multiples_of_the_tempo():
    times, ratios, bpms, values = describe("spectral_templates", music.clicks(100), bpm=100)
    assert values.shape == (len(times), 48)
    assert np.diff(times) == approx(0.5, abs=0.01)
    assert bpms == approx(100 * ratios)
    assert (values[:, ratios % 1 == 0] ** 2).sum(axis=1) == approx(1, abs=0.01)


def test_templates_take_the_strategys_tempo_by_default(song):
    _, ratios, bpms, _ = descriptors.spectral_templates(song)
    assert bpms == approx(ratios * tempokit.estimate(song, strategy="templates").bpm)


def test_the_most_reliable_interval_is_the_beat():
    intervals, values = describe("interval_reliability", music.clicks(80))
    assert intervals[values.argmax()] == approx(0.75, abs=0.012)
    assert values.sum() == approx(1)
