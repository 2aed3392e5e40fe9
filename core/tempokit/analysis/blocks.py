"""Block-by-block analysis, for hosts that own the audio."""

from numpy.typing import ArrayLike

from tempokit.analysis.pipeline import Pipeline, genre_of
from tempokit.analysis.settings import ModelSource, checked_bpm, resolve
from tempokit.audio.mono import MonoStream
from tempokit.audio.samples import channels_first, checked_sample_rate
from tempokit.errors import AudioError
from tempokit.features.store import Extractor
from tempokit.result import BpmRange, Estimate


class Analyser:
    """Call ``feed`` with each block of a recording, then ``finish``. It is then ready for the next.

    Args:
        sample_rate: In Hz.
        channels: Needed only if a block can hold fewer samples than channels.
        strategy: As for ``estimate``.
        model: As for ``estimate``.
        bpm_range: As for ``estimate``.
        timeline: As for ``estimate``.
        genre: As for ``estimate``.

    Raises:
        ModelError: The model file cannot be used.
        UsageError: An argument is wrong.

    Examples:
        >>> analyser = tempokit.Analyser(48000, channels=2)
        >>> for block in blocks:
        ...     analyser.feed(block)
        >>> result = analyser.finish()
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        channels: int | None = None,
        strategy: str | None = None,
        model: ModelSource | None = None,
        bpm_range: BpmRange | None = None,
        timeline: bool = False,
        genre: str | None = None,
    ) -> None:
        self._sample_rate = checked_sample_rate(sample_rate)
        self._stated_channels = channels
        self._pipeline = Pipeline.of(resolve(strategy, model, bpm_range, genre), timeline)
        self.reset()

    def reset(self) -> None:
        """Forget what was fed."""
        self._stream = MonoStream(self._sample_rate)
        self._extractor = Extractor(self._pipeline.needs)
        self._channels = self._stated_channels

    def feed(self, block: ArrayLike) -> None:
        """Add samples.

        Args:
            block: Samples of any length, shaped as for ``estimate``.

        Raises:
            AudioError: They are not audio. All that was fed is then forgotten.
        """
        try:
            samples = channels_first(block, self._channels)
            if samples.size:
                self._channels = len(samples)
            for mono in self._stream.feed(samples):
                self._extractor.feed(mono)
        except AudioError:
            self.reset()
            raise

    def finish(self, *, bpm: float | None = None) -> Estimate:
        """Analyse all that was fed, and forget it.

        Args:
            bpm: A tempo to correct, as in ``correct``.

        Returns:
            The ``Estimate``.

        Raises:
            AudioError: What was fed is not audio.
            UsageError: ``bpm`` is no tempo.
        """
        given = None if bpm is None else checked_bpm(bpm)
        try:
            for mono in self._stream.flush():
                self._extractor.feed(mono)
            features = self._extractor.finish()
            features.genre = genre_of(self._pipeline.genre)
            return self._pipeline.conclude(features, given)
        finally:
            self.reset()
