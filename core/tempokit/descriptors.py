"""The papers' features as plain functions, computed by the code that the strategies run.

Each takes a file, or samples with ``sample_rate=``, as ``estimate`` does, and returns a named
tuple of arrays: the axes first, then ``values``. Times are in seconds and tempos in BPM. No value
depends on the recording's level. Audio that is silent or shorter than 2 s raises ``AudioError``,
and a damaged file gives a ``UserWarning``.
"""

import os
import warnings
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from tempokit.analysis.pipeline import Pipeline, is_path, read_features
from tempokit.analysis.settings import checked_bpm, resolve
from tempokit.analysis.whole import Source
from tempokit.arrays import Array
from tempokit.errors import AudioError, UsageError
from tempokit.features import beat_spectrum as pulse
from tempokit.features.onsets import ONSET_POWER
from tempokit.features.spectra import SCHREIBER_FRAMING
from tempokit.features.store import Features, FrameFeature
from tempokit.result import Series
from tempokit.strategies.base import MIN_SECONDS, is_audible
from tempokit.strategies.forest import flatness
from tempokit.strategies.forest import log_beat_spectrum as lbs
from tempokit.strategies.ioi import intervals
from tempokit.strategies.novelty import spectral_novelty as novelty
from tempokit.strategies.templates import spectral_templates as templates

__all__ = [
    "beat_spectrum",
    "interval_reliability",
    "log_beat_spectrum",
    "spectral_flatness",
    "spectral_novelty",
    "spectral_templates",
    "temporal_flatness",
]

# 48 s. Time and memory grow with its square.
MAX_KERNEL_LENGTH = 1024


class Spectrum(NamedTuple):
    """``values[..., i]`` belongs to the tempo ``bpms[i]``."""

    bpms: Array
    values: Array


class SpectralTemplates(NamedTuple):
    """``values[i, j]`` is the amplitude around ``times[i]`` at the tempo ``bpms[j]``.

    ``bpms`` is ``ratios`` times the tempo that the templates are normalised to.
    """

    times: Array
    ratios: Array
    bpms: Array
    values: Array


class Reliability(NamedTuple):
    """``values[i]`` belongs to onsets that lie ``intervals[i]`` seconds apart."""

    intervals: Array
    values: Array


def beat_spectrum(
    source: Source, *, sample_rate: float | None = None, enhanced: bool = False
) -> Spectrum:
    """The magnitude of the DFT of the onset signal (Schreiber & Müller 2014, 3.1; 2017, 2.1).

    ``bpms`` and ``values`` are ``(4097,)``, from 0 to 646 BPM. With ``enhanced``, it is B_E
    (equation 3 in 2014, and 2 in 2017): each tempo's magnitude plus those at twice and four times
    that tempo. ``bpms`` then ends at 161.5, and the highest peak from 30 BPM on is the dominant
    pulse T.

    Args:
        source: A file, or samples as for ``estimate``.
        sample_rate: In Hz. For arrays only, and required there.
        enhanced: Give B_E.

    Returns:
        A ``Spectrum``, shaped as above.

    Raises:
        AudioError: The audio cannot be read, is silent, or is shorter than 2 s.
        UsageError: An argument is wrong.
    """
    values = pulse.beat_spectrum(_read(source, sample_rate, ONSET_POWER))
    bpms = np.arange(len(values)) * pulse.BPM_PER_BIN
    if enhanced:
        return Spectrum(bpms / pulse.HARMONIC, pulse.enhance(values))
    return Spectrum(bpms, values)


def spectral_novelty(
    source: Source,
    *,
    sample_rate: float | None = None,
    kernel_length: int = novelty.KERNEL_LENGTH,
    similarity: str = novelty.SIMILARITIES[0],
) -> Series:
    """The novelty score SN_L (Schreiber & Müller 2014, equation 1). Its mean is their SNM.

    ``times`` and ``values`` are ``(frames,)``, 21.5 a second, wherever the whole kernel fits. So
    they are empty for audio that is shorter than the kernel, by default 3.8 s.

    Args:
        source: A file, or samples as for ``estimate``.
        sample_rate: In Hz. For arrays only, and required there.
        kernel_length: L, in frames 46 ms apart, from 2 to 1024. The paper has 82 in Figure 1 and
            equation 5, and 64 for the thresholds of Table 1.
        similarity: ``"exponential"``, for exp(cosine - 1) as in the authors' library, or
            ``"cosine"``, as the paper prints it.

    Returns:
        A ``Series``, shaped as above.

    Raises:
        AudioError: The audio cannot be read, is silent, or is shorter than 2 s.
        UsageError: An argument is wrong.
    """
    if not isinstance(kernel_length, Integral) or not 2 <= kernel_length <= MAX_KERNEL_LENGTH:
        raise UsageError(
            f"kernel_length must be a whole number from 2 to {MAX_KERNEL_LENGTH}, "
            f"not {kernel_length!r}"
        )
    if similarity not in novelty.SIMILARITIES:
        choices = ", ".join(novelty.SIMILARITIES)
        raise UsageError(f"similarity must be one of {choices}, not {similarity!r}")
    feature = novelty.novelty_feature(similarity, kernel_length)
    values = _read(source, sample_rate, feature)[feature]
    return Series(novelty.first_score_seconds(kernel_length) + _frame_times(values), values)


def log_beat_spectrum(
    source: Source, *, sample_rate: float | None = None, multiband: bool = False
) -> Spectrum:
    """LBS: the beat spectrum in ten bands from 40 to 500 BPM (Schreiber & Müller 2017, 3.1.1).

    ``bpms`` is ``(10,)``, the bands' geometric centres. ``values`` is ``(10,)``, and its highest
    is 1. With ``multiband`` it is LBS_M, ``(5, 10)``: one such row each for 30-110, 100-220,
    200-440, 400-880 and 800-1600 Hz.

    Args:
        source: A file, or samples as for ``estimate``.
        sample_rate: In Hz. For arrays only, and required there.
        multiband: Give LBS_M.

    Returns:
        A ``Spectrum``, shaped as above.

    Raises:
        AudioError: The audio cannot be read, is silent, or is shorter than 2 s.
        UsageError: An argument is wrong.
    """
    bpms = np.sqrt(lbs.EDGES_BPM[:-1] * lbs.EDGES_BPM[1:])
    if multiband:
        values = lbs.multiband_log_beat_spectrum(_read(source, sample_rate, lbs.MULTIBAND_POWER))
        return Spectrum(bpms, values.reshape(-1, len(bpms)))
    return Spectrum(bpms, lbs.log_beat_spectrum(_read(source, sample_rate, ONSET_POWER)))


def spectral_flatness(source: Source, *, sample_rate: float | None = None) -> Series:
    """SF, from 30 to 3000 Hz (Schreiber & Müller 2017, equation 4).

    ``times`` and ``values`` are ``(frames,)``, 21.5 a second. Values run from 0, a pure tone, to
    1, a flat spectrum, and are NaN in digital silence.

    Args:
        source: A file, or samples as for ``estimate``.
        sample_rate: In Hz. For arrays only, and required there.

    Returns:
        A ``Series``, shaped as above.

    Raises:
        AudioError: The audio cannot be read, is silent, or is shorter than 2 s.
        UsageError: An argument is wrong.
    """
    values = _read(source, sample_rate, flatness.SPECTRAL_FLATNESS)[flatness.SPECTRAL_FLATNESS]
    return Series(_frame_times(values), values)


def temporal_flatness(source: Source, *, sample_rate: float | None = None) -> Series:
    """TF_W, from 30 to 3000 Hz (Schreiber & Müller 2017, equation 5).

    ``times`` and ``values`` are ``(windows,)``: one at the centre of each whole window of 4.64 s.
    Values lie between 0, for sharp onsets, and 1, and are NaN in digital silence. A steady sound
    stays below 1, because the power in its bins still varies: white noise gives 0.56, and a sine
    about 0.5 to 0.9.

    Args:
        source: A file, or samples as for ``estimate``.
        sample_rate: In Hz. For arrays only, and required there.

    Returns:
        A ``Series``, shaped as above.

    Raises:
        AudioError: The audio cannot be read, is silent, or is shorter than 2 s.
        UsageError: An argument is wrong.
    """
    values = _read(source, sample_rate, flatness.TEMPORAL_FLATNESS)[flatness.TEMPORAL_FLATNESS]
    centre = (flatness.TEMPORAL_WINDOW - 1) / 2 / SCHREIBER_FRAMING.frame_rate
    return Series(centre + flatness.TEMPORAL_WINDOW * _frame_times(values), values)


def spectral_templates(
    source: Source, *, sample_rate: float | None = None, bpm: float | None = None
) -> SpectralTemplates:
    """The onset spectrum at 48 multiples of a tempo (Peeters 2010, section 2.1).

    ``times`` is ``(windows,)``, two a second; ``ratios`` and ``bpms`` are ``(48,)``, from 1/4 to 8
    times the tempo; ``values`` is ``(windows, 48)``, each row at unit length. A window is 8 s long,
    and stays inside the audio at either end. Rows are all 0 in digital silence. The spectrum ends
    at 2,584 BPM, so for a tempo above 323 the top columns only repeat its last bin.

    Args:
        source: A file, or samples as for ``estimate``.
        sample_rate: In Hz. For arrays only, and required there.
        bpm: The tempo. By default, the one that the strategy ``templates`` finds.

    Returns:
        A ``SpectralTemplates``, shaped as above.

    Raises:
        AudioError: The audio cannot be read, is silent, or is shorter than 2 s.
        UsageError: An argument is wrong.
    """
    tempo = None if bpm is None else checked_bpm(bpm)
    features = _read(source, sample_rate, templates.ONSET_ENERGY)
    if tempo is None:
        tempo = Pipeline.of(resolve("templates", None, None)).conclude(features).candidates[0].bpm
    blocks = [
        templates.spectral_templates(spectra, np.array([tempo]))[:, 0]
        for spectra in templates.onset_spectra(features)
    ]
    ratios = templates.TEMPLATE_RATIOS.copy()
    values = templates.unit(np.concatenate(blocks))
    return SpectralTemplates(templates.window_times(features), ratios, tempo * ratios, values)


def interval_reliability(source: Source, *, sample_rate: float | None = None) -> Reliability:
    """The IOI reliability R(T) (Chang & Lin 2005, figure 3), as a mean over 8 s excerpts.

    ``intervals`` and ``values`` are ``(112,)``, from 0.104 to 1.393 s. The values add up to 1
    however faint the onsets are, even for a steady sine, so they do not tell whether there is a
    pulse. The peak is not the tempo: multiples of the beat's interval score as well as it does.

    Args:
        source: A file, or samples as for ``estimate``.
        sample_rate: In Hz. For arrays only, and required there.

    Returns:
        A ``Reliability``, shaped as above.

    Raises:
        AudioError: The audio cannot be read, is silent, or is shorter than 2 s.
        UsageError: An argument is wrong.
    """
    values = intervals.mean_reliability(_read(source, sample_rate, intervals.ONSET_DEGREE))
    return Reliability(intervals.INTERVALS / intervals.FRAMING.frame_rate, values)


def _read(source: Any, sample_rate: float | None, feature: FrameFeature) -> Features:
    features, complaints = read_features(source, sample_rate, [feature])
    path = os.fsdecode(source) if is_path(source) else None
    if not is_audible(features):
        raise AudioError(f"silent, or shorter than {MIN_SECONDS:g} s", path)
    for complaint in complaints:
        warnings.warn(f"{path}: {complaint}", stacklevel=3)
    return features


def _frame_times(values: Array) -> Array:
    return np.arange(len(values)) / SCHREIBER_FRAMING.frame_rate
