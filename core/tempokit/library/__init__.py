"""What is stored about songs, and the one policy that changes it.

A host gives a ``Librarian`` its own ``Store`` of ``Song`` objects.
"""

from tempokit.library.analyses import Analyses, Analysis
from tempokit.library.lineage import kinship
from tempokit.library.policy import Librarian
from tempokit.library.store import Edit, Event, Owner, Said, Song, Store, owner_of, range_around
from tempokit.tags.fingerprint import fingerprint

__all__ = [
    "Analyses",
    "Analysis",
    "Edit",
    "Event",
    "Librarian",
    "Owner",
    "Said",
    "Song",
    "Store",
    "fingerprint",
    "kinship",
    "owner_of",
    "range_around",
]
