"""Everything that is measured from the mono stream.

A ``FrameFeature`` is reduced from spectra while the audio passes. All others are functions of
``Features``, marked ``@derived`` so that each is computed once.
"""
