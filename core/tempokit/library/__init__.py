"""What is stored about songs, and the one policy that changes it.

A host gives a ``Librarian`` its own ``Store`` of ``Song`` objects.
"""

from tempokit.library.analyses import Analyses, Analysis
from tempokit.library.lineage import Relative, closest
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
    "Relative",
    "Said",
    "Song",
    "Store",
    "closest",
    "fingerprint",
    "owner_of",
    "range_around",
]
