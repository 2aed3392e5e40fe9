"""``novelty``: the octave of the pulse, from mean spectral novelty.

Hendrik Schreiber and Meinard Müller, "Exploiting Global Features for Tempo Octave Correction",
ICASSP 2014. Names that start with a dot are in this folder; the others are under ``tempokit``.

Section 2     mono at 11025 Hz           audio.mono.MonoStream, audio.mono.SAMPLE_RATE
              spectra X and Y            features.spectra.SCHREIBER_FRAMING
              self-similarity matrix S   .spectral_novelty.self_similarity
              checkerboard kernel C_L    .spectral_novelty.checkerboard_kernel
              its length L = 82          .spectral_novelty.KERNEL_LENGTH
Equation 1    novelty score SN_L         .spectral_novelty.novelty_scores
              its mean, SNM_L            .spectral_novelty.mean_novelty
Equation 2    onset strength O           features.onsets.onset_strength
              alpha, and 30 to 720 Hz    features.onsets.MIN_RISE, features.onsets.ONSET_BINS
Section 3.1   beat spectrum B            features.beat_spectrum.magnitude_spectrum
Equation 3    enhanced spectrum B_E      features.beat_spectrum.enhance
Equation 4    dominant pulse T           features.beat_spectrum.dominant_pulse
Section 3.2   the linear regression      .fitting.fit
Equation 5    rough tempo TO             .decision.rough_tempo, .decision.PUBLISHED_LINE
Section 3.3   final tempo                .decision.closest_octave, .decision.octave_in_window
Section 4     schr1, and schr0           .decision.Novelty, strategies.pulse.Pulse
              measures                   metrics.accuracy1, metrics.accuracy2, metrics.mcnemar

Equations 3 and 4 have the discrete form that footnote 3 hints at and the authors' 2017 paper
prints. The slow and fast classifier of Table 1 is not here, nor are Figure 2's search for L and
Table 2's lines by genre. examples/novelty_figure.py redraws Figure 1, and
docs/reference/strategies.md has our readings.
"""
