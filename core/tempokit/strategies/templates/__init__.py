"""``templates`` and ``meter``: tempo and rhythm pattern, decoded together over time.

Geoffroy Peeters, "Template-Based Estimation of Tempo: Using Unsupervised or Supervised Learning
to Create Better Spectral Templates", DAFx 2010. Names that start with a dot are in this folder;
the others are under ``tempokit``.

Section 2.1    onset-energy function o(n)     .spectral_templates.ONSET_ENERGY
               its spectrum Y_o(f_k, t_m)     .spectral_templates.onset_spectra
               the 48 ratios f_l              .spectral_templates.TEMPLATE_RATIOS
               template Y_o(l, t_m, b)        .spectral_templates.spectral_templates
Section 2.2    a track's mean, Y_o(l, b)      .spectral_templates.mean_template
               references m_j and tempos B_j  .fitting.fit
               unsupervised learning          .fitting.fuzzy_k_means
               supervised learning            .fitting.genre_memberships
Section 2.3    the tempos b_i of the states   .path_decoder.TEMPOS
               prior probability              .path_decoder.log_prior
               transition probability         .path_decoder.log_transition
               Viterbi decoding               .path_decoder.decode
               from the path to one tempo     .path_decoder.PathDecoder.decide
Section 2.3.1  the ratios beta                .meter.METER_RATIOS
               weights alpha of the MBSTs     .meter.METER_WEIGHTS
               emission score of an MBST      .meter.Meter.scores
Section 2.3.2  "close" tempos, 0.3785         .decision.is_close
               emission score of a template   .decision.Templates.scores
Section 3.3    Accuracy 1 and 2               metrics.accuracy1, metrics.accuracy2

``meter`` is the paper's MBST, and ``templates`` its ST-Supervised or ST-Unsupervised. The
section "templates and meter" of docs/reference/strategies.md lists where we depart from the
paper, and the constants that we chose where it gives none.
"""
