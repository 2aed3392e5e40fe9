"""The review page: one HTML file on which a listener settles doubtful tempos.

``page.py`` chooses the tracks and joins ``page.html``, ``page.css`` and the scripts into one file.
``excerpts.py`` runs in worker processes, and makes each track's audio and beats.
"""
