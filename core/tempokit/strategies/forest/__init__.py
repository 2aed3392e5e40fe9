"""``forest``: a random forest predicts the error of a tempo estimate, which is then undone.

Hendrik Schreiber and Meinard Müller, "A Post-Processing Procedure for Improving Music Tempo
Estimates Using Supervised Learning", ISMIR 2017. Names that start with a dot are in this folder;
the others are under ``tempokit``.

Section 2.1    mono at 11025 Hz           audio.mono.SAMPLE_RATE
               power spectrum Y           features.spectra.SCHREIBER_FRAMING
Equation 1     onset signal strength OSS  features.onsets.onset_strength
               beat spectrum B            features.beat_spectrum.magnitude_spectrum
Equation 2     enhanced spectrum B_E      features.beat_spectrum.enhance
Equation 3     dominant pulse T           features.beat_spectrum.dominant_pulse
               base: T within [40, 250]   strategies.pulse.Pulse, strategies.base.PULSE_RANGE
Section 2.3    sweet octave               learning.measures.sweet_octave
               correction by octave bias  strategies.range.Range
Section 2.5    Accuracy1 and Accuracy2    metrics.accuracy1, metrics.accuracy2
               the 14 error classes E     metrics.error_class
Section 3.1    the feature vector         .decision.feature_vector
Section 3.1.1  LBS                        .log_beat_spectrum.log_bands
               LBS_M                      .log_beat_spectrum.multiband_log_beat_spectrum
Equation 4     spectral flatness SF       .flatness.flatness_of_frames
               its mean and variance      .flatness.spectral_flatness
Equation 5     temporal flatness TF_W     .flatness.flatness_of_windows
               its mean and variance      .flatness.temporal_flatness
Section 3.3    training the classifier    .fitting.fit
               300 trees of depth 25      .fitting.TREES, .fitting.DEPTH
               predicting the class       .trees.RandomForest
Equation 6     J, and T_corrected         .decision.corrected_tempo
Table 3        feature combinations       .decision.FEATURE_SETS
Section 4.1    base+new                   .decision.Forest
               McNemar's test             metrics.mcnemar

docs/reference/strategies.md has our readings, and what is left out.
"""
