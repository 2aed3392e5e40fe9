"""Every host gives the same answer for the same whole song."""

import shutil
from importlib.util import find_spec

import numpy as np
import pytest
from pytest import approx

import tempokit
from beets_library import BeetsLibrary
from support import CORPUS, cli, needs_corpus, records, require_host


@needs_corpus
@pytest.mark.parametrize("name", ["aurea-carmina", "cuban-sandwich", "upbeat-forever"])
def test_whole_song(name, tmp_path, vamp_folder):
    require_host(find_spec("essentia") and find_spec("vampyhost"), "Essentia or vamphost")
    import essentia.standard
    import essentia.streaming

    import vamp
    from essentia_tempo import standard, streaming

    path = CORPUS / "full" / f"{name}.mp3"
    tempos, beats = [records(cli("estimate", path, "--format", "json"))[0]["bpm"]], []

    timeline = tempokit.estimate(path, timeline=True).timeline

    library = BeetsLibrary(tmp_path)
    library.beet("import", "-A", shutil.copyfile(path, tmp_path / path.name))
    [fields] = library.items().values()
    tempos.append(float(fields["bpm_exact"]))
    assert int(fields["bpm_meter"]) == timeline.meter
    assert float(fields["bpm_first_downbeat"]) == approx(timeline.downbeats[0], abs=0.001)

    mono = essentia.standard.MonoLoader(filename=str(path), sampleRate=48000)()
    bpm, ticks, *_ = standard.RhythmExtractor(sampleRate=48000)(mono)
    loader, extractor, pool = (
        essentia.streaming.MonoLoader(filename=str(path)),
        streaming.RhythmExtractor(),
        essentia.Pool(),
    )
    loader.audio >> extractor.signal
    extractor.bpm >> (pool, "bpm")
    extractor.ticks >> (pool, "ticks")
    essentia.run(loader)
    tempos += [bpm, pool["bpm"]]
    beats += [ticks, pool["ticks"]]
    ticks, downbeats, meter = standard.BarTracker(sampleRate=48000)(mono)
    beats.append(ticks)
    bars = [downbeats]
    assert meter == timeline.meter

    stereo, rate, *_ = essentia.standard.AudioLoader(filename=str(path))()
    for samples, sample_rate, block in ((stereo.T.copy(), rate, 1024), (mono, 48000, 16384)):
        sizes = {"block_size": block, "step_size": block}
        found = list(
            vamp.process_audio_multiple_outputs(
                samples, sample_rate, "tempokit:tempo", ["tempo", "beats", "bars"], **sizes
            )
        )
        tempos += [each["tempo"]["values"][0] for each in found if "tempo" in each]
        beats.append([float(each["beats"]["timestamp"]) for each in found if "beats" in each])
        bars.append([float(each["bars"]["timestamp"]) for each in found if "bars" in each])

    assert len(tempos) == 6
    assert np.ptp(tempos) < 0.1
    for times in beats:
        assert list(times) == approx(list(timeline.beats), abs=0.005)
    for times in bars:
        assert list(times) == approx(list(timeline.downbeats), abs=0.005)
