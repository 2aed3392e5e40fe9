"""``mood``: mood scores tell the perceived tempo class, which halves or doubles an estimate.

Ching-Wei Chen, Markus Cremer, Kyogu Lee, Peter DiMaria and Ho-Hsiang Wu, "Improving Perceived
Tempo Estimation by Statistical Modeling of Higher-Level Musical Descriptors", AES Convention
126, 2009. Names that start with a dot are in this folder; the others are under ``tempokit``.

Figure 1     the whole system             .decision.MoodCorrector, analysis.mood.estimate_mood
Section 3.1  about 90 audio features      .audio_features.audio_features
             GMM scores for 101 moods     .mixtures.Mixtures.scores
             training those GMMs          .mixtures_fitting.fit_mixtures
Section 3.2  the baseline BPM             features.beat_spectrum.dominant_pulse, or a given tempo
Section 3.3  four perceived tempo classes .decision.MoodCorrector.class_names
             averaging five annotators    not here: a label holds one class
Section 3.4  LDA                          .fitting.discriminants
             the class-weighted SVM       strategies.speed_classes.fitting.fit_svm
             classifying                  .decision.MoodCorrector.classify
Section 3.5  the four correction rules    .decision.corrected_bpm
Section 4.1  choosing the SVM parameters  .fitting.search_parameters
Table 3      class-averaged accuracy      learning.measures.confusion
Tables 4, 5  exact, half, double, other   metrics.error_class
Section 5    no repetition rates          .audio_features.REPETITION_RATES

The paper's perceived tempo class is called a speed class here, and counts from 0 inside the code.
The training option ``form=paper`` leaves the repetition rates out and searches the parameters;
the shipped model does neither. docs/reference/strategies.md compares the two.
"""
