"""``ioi``: slow, medium or fast, from the reliability of each inter-onset interval.

Yu-Yao Chang and Yao-Chung Lin, "Music Tempo (Speed) Classification", Stanford CS229 report,
2005. Names that start with a dot are in this folder; the others are under ``tempokit``.

Part I      spectrogram p(t, f)             .intervals.FRAMING, .intervals.FIRST_BIN,
                                            .intervals.COMPRESSION
            pp, and the degree d(t, f)      .intervals.onset_degree_by_bin
Equation 1  degree of onset D(t)            .intervals.onset_degree
Part II     aligning to the local maximum   .intervals.local_maxima
            intervals from 9 to 120 frames  .intervals.INTERVALS
Figure 3    IOI reliability R(T)            .intervals.reliability
Results     the 8 s excerpt                 .intervals.mean_reliability
            the mean of the channels        audio.mixing.Mix
            training the SVM                .fitting.fit, strategies.speed_classes.fitting.fit_svm
            classifying                     .decision.Ioi.classify, strategies.speed_classes.svm.Svm
            cross-validation, in folds      learning.evaluate.evaluate
Table 1     confusion matrix                learning.measures.confusion

The report ends at the class. Folding the pulse into the class's octave, in
.decision.Ioi.fit_to_class, is ours. docs/reference/strategies.md has our other readings.
"""
