"""Genre tags, as people write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mutagen.id3 import TCON

from tempokit.genres import NAMES, genres_in

SPELLINGS = {
    "drum and bass": ["DnB", "D&B", "d'n'b", "Drum & Bass", "Drum'n'Bass", "DRUM+BASS", "(127)"],
    "hip hop": ["Hip-Hop/Rap", "hiphop", "Rap & Hip-Hop", "Lo-Fi Hip Hop", "7", "Hip_Hop"],
    "cha cha": ["Cha Cha", "Cha-Cha-Chá", "chacha", "Ballroom: Cha Cha"],
    "r&b": ["R&B/Soul", "RnB", "Rhythm and Blues"],
    "house": ["Latin House", "Deep-House", "Tech House Music", "\uff28ouse"],
    "rock": ["(17)Rock", "Rock en Español", "Alternative & Indie", "Classic Rock", "Post-Punk"],
    "pop": ["80s Pop", "Top 40 Pop", "Indie Pop"],
    "uk garage": ["2-Step"],
    "slow waltz": ["Langsamer Walzer"],
}


@pytest.mark.parametrize(("genre", "texts"), SPELLINGS.items())
def test_spellings(genre, texts):
    assert {text: genres_in(text) for text in texts} == dict.fromkeys(texts, (genre,))


@pytest.mark.parametrize(
    "text", ["Jazz; Samba", "Jazz,Samba", "Jazz\0Samba", "(8)(114)", "Jazz - Samba", "Jazz/x/Samba"]
)
def test_several_in_one_field(text):
    assert genres_in(text) == ("jazz", "samba")


@pytest.mark.parametrize(
    "text",
    ["", "Other", "(255)", "Top 17", "1980", "Rockabilly", "Rock 'n' Roll", "演歌", "&", "n"],
)
def test_what_says_nothing_of_the_tempo_is_no_genre(text):
    assert genres_in(text) == ()


def test_no_name_stands_for_two_genres():
    for genre, names in NAMES.items():
        for name in filter(None, [genre, *names.split(",")]):
            assert genres_in(name) == (genre,), name


def test_a_number_means_what_its_name_in_id3_means():
    for number, name in enumerate(TCON.GENRES):
        assert genres_in(str(number)) == genres_in(name)[-1:], name


@given(st.text())
def test_any_text_gives_known_genres_once(text):
    found = genres_in(text)
    assert len(found) == len(set(found) & set(NAMES))
