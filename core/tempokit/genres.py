"""The genres that tell something of the tempo, and how people write them in a tag."""

import re
import unicodedata
from functools import cache

# As the value of ``genre``: read each file's own tag, or use none.
FROM_TAG, NO_GENRE = "tag", "none"

# genre: its other names, the styles that share its tempos, and their numbers in ID3v1
NAMES = {
    "ballad": "ballads, balada, slow jam, slow rock, lullaby, 95, 111, 116, 117",
    "blues": "blues rock, 0",
    "breakbeat": "breaks, breakz, big beat, 152, 153, 174",
    "classical": "classic, klassik, classique, clasica, baroque, opera, chamber music, sonata, "
    "symphony, 32, 103, 104, 105, 106, 150",
    "country": "americana, 2",
    "dance": "edm, eurodance, club, dance pop, 3, 54, 112",
    "disco": "4",
    "downtempo": "chill, chillout, chillwave, trip hop, lounge, 27, 154, 155, 171",
    "drum and bass": "dnb, d&b, drumnbass, drum n base, jungle, liquid funk, neurofunk, jump up, "
    "drumstep, 63, 127",
    "dubstep": "brostep, riddim dubstep, 189",
    "electronic": "electro, electronica, electronique, 52, 159",
    "folk": "folk rock, singer songwriter, 53, 80, 81, 82",
    "footwork": "juke",
    "funk": "acid jazz, 5, 29, 62, 74",
    "gospel": "worship, christian, 38, 140",
    "hard dance": "hardstyle, hard house, hard trance, hands up, jumpstyle",
    "hardcore": "gabber, hard techno, 129",
    "hip hop": "rap, boom bap, g funk, 7, 15, 59, 61, 136, 188",
    "house": "minimal, deep house, tech house, 35, 124, 128",
    "jazz": "swing, bebop, bop, big band, dixieland, 8, 83, 85, 96",
    "latin": "latino, latina, 86",
    "metal": "metalcore, deathcore, thrash, 9, 22, 137, 138, 144",
    "pop": "synthpop, electropop, britpop, kpop, easy listening, schlager, top 40, 13, "
    "46, 60, 98, 132, 147",
    "psytrance": "goa, goa trance, psychedelic trance, 126, 177",
    "punk": "punk rock, hardcore punk, post hardcore, melodic hardcore, 43, 73, 121, 133, 134",
    "r&b": "rnb, rhythm and blues, soul, motown, new jack swing, 14, 42, 118",
    "reggae": "16",
    "reggaeton": "regueton, dembow, moombahton",
    "rock": "alternative, alternrock, hard rock, rock opera, grunge, indie, post punk, new wave, "
    "1, 6, 17, 20, 40, 47, 56, 66, 79, "
    "91, 92, 93, 94, 131, 141, 149, 172, 175, 176, 179, 180, 187, 190",
    "techno": "18, 25, 51",
    "trance": "31",
    "trap": "drill, grime, trap rap",
    "uk garage": "ukg, 2 step, speed garage, bassline",
    # Dances.
    "bachata": "",
    "cha cha": "cha cha cha",
    "foxtrot": "slow fox",
    "jive": "",
    "merengue": "142",
    "paso doble": "",
    "quickstep": "",
    "rumba": "rhumba",
    "salsa": "143",
    "samba": "114",
    "slow waltz": "english waltz, langsamer walzer, valse lente",
    "tango": "113",
    "viennese waltz": "vienna waltz, wiener walzer, valse viennoise",
    "waltz": "walzer, valse, vals",
    "west coast swing": "wcs, wc swing",
}
# They hold the name of a genre whose tempos they do not have.
UNRELATED = "rock and roll, j pop, j rock, electro swing, folk dance, dance hall, ballroom dance"
MOST_WORDS = 3
_SEPARATORS = re.compile(r"[;,/|\\()\[\]>:\x00-\x1f]|\s[-+]\s")


def genres_in(text: str) -> tuple[str, ...]:
    """One for each part of the text that names any. In "Latin House" the last word decides."""
    found = (_genre_of(_words(part)) for part in _SEPARATORS.split(text))
    return tuple(dict.fromkeys(filter(None, found)))


def _genre_of(words: list[str]) -> str | None:
    for stop in range(len(words), 0, -1):
        for start in range(max(0, stop - MOST_WORDS), stop):
            name = "".join(words[start:stop])
            # A number is a genre only if it stands alone, unlike that of "Top 100".
            if name in _by_name() and (len(words) == 1 or not name.isdigit()):
                return _by_name()[name]
    return None


def _words(text: str) -> list[str]:
    """The same for "Drum & Bass", "drum'n'bass" and "Drum and Bass", with or without accents."""
    plain = "".join(
        each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each)
    )
    return [word for word in re.findall(r"[^\W_]+", plain.casefold()) if word not in ("and", "n")]


@cache
def _by_name() -> dict[str, str | None]:
    spellings: dict[str | None, str] = {genre: f"{genre},{rest}" for genre, rest in NAMES.items()}
    return {
        "".join(_words(name)): genre
        for genre, names in (spellings | {None: UNRELATED}).items()
        for name in names.split(",")
        if name
    }
