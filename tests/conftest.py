import pytest
from hypothesis import HealthCheck, settings

import music

pytest.register_assert_rewrite("support")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
# pytest --hypothesis-profile thorough
settings.register_profile(
    "thorough", settings.get_profile("seeded"), derandomize=False, max_examples=1500
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def state_folder(tmp_path_factory):
    """Keeps the tests out of the user's own undo journal."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(scope="session")
def song(tmp_path_factory):
    """A wav at 124 BPM."""
    return music.write(tmp_path_factory.mktemp("song") / "song.wav", music.loop(124))


@pytest.fixture(scope="session")
def half_time(tmp_path_factory):
    """A label file and its rows, from a listener who names everything above 125 at half."""
    folder = tmp_path_factory.mktemp("half_time")
    rows = []
    for number, bpm in enumerate(range(92, 172, 4)):
        parts, genre = (music.HOUSE, "house") if number % 2 else (music.ROCK, "rock")
        path = music.write(folder / f"{bpm}.wav", music.loop(bpm, 8, parts))
        rows.append(
            (path, bpm / 2 if bpm > 125 else bpm, bpm, genre, "slow" if bpm < 125 else "fast")
        )
    lines = [",".join(map(str, (path.name, *rest))) for path, *rest in rows]
    (folder / "labels.csv").write_text("\n".join(["path,bpm,played,genre,speed", *lines]) + "\n")
    return folder / "labels.csv", rows
