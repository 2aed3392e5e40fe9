"""One sound as each kind of file that programs start at a different place."""

import re
import struct

import av
import numpy as np
from mutagen.mp4 import MP4, MP4FreeForm

import music

LAME_TAG = re.compile(rb"Lav[cf]|LAME")
CRC_AFTER_NAME = 34
ITUNES_DELAY = " 00000000 00000400 00000000 {:016X}" + " 00000000" * 8
RATE, MARK_SECONDS, MUSIC_SECONDS, AUDIBLE = 44100, 0.3, 1.0, 0.001


def after_a_mark(samples, rate=RATE):
    """A first sound at a known time. It is so quiet that no encoder smears it audibly."""
    time = np.arange(rate // 10) / rate
    lead = np.zeros(round(MUSIC_SECONDS * rate), np.float32)
    mark = 4 * AUDIBLE * np.sin(2 * np.pi * 1000 * time) * np.exp(-30 * time)
    lead[round(MARK_SECONDS * rate) :][: len(mark)] = mark
    return np.concatenate([lead, samples, np.zeros(rate)])


def _encoded(path, samples, rate, **options):
    with av.open(f"file:{path}", "w", options=options) as file:
        codec = music.CODECS[path.suffix]
        file.mux(music.add_audio(file, [samples, samples], rate, codec, bit_rate=256_000))
    return path


def _crc16(data):
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 * (crc & 1))
    return crc


def _mp3(edit):
    """``edit`` gets the file from its first frame on, and where the encoder's name is."""

    def write(path, samples, rate):
        data = bytearray(_encoded(path, samples, rate, id3v2_version="0").read_bytes())
        edit(data, LAME_TAG.search(data).start())
        path.write_bytes(data)
        return path

    return write


def _as_lame(data, name):
    data[name : name + 9] = b"LAME3.100"
    struct.pack_into(">H", data, name + CRC_AFTER_NAME, _crc16(data[: name + CRC_AFTER_NAME]))


def _as_lame_without_checksum(data, name):
    _as_lame(data, name)
    struct.pack_into(">H", data, name + CRC_AFTER_NAME, 0)


def _as_xing(data, name):
    data[name : name + 36] = bytes(36)


def _as_vbri(data, name):
    start = re.search(b"Info|Xing", data).start()
    frames, size = struct.unpack_from(">II", data, start + 8)
    data[start : name + 36] = bytes(name + 36 - start)
    data[36:62] = b"VBRI" + struct.pack(">HHHIIHHHH", 1, 576, 75, size, frames, 0, 1, 2, 0)


def _as_itunes(path, samples, rate):
    tags = MP4(_encoded(path, samples, rate, use_editlist="0"))
    tags["----:com.apple.iTunes:iTunSMPB"] = MP4FreeForm(ITUNES_DELAY.format(len(samples)).encode())
    tags.save()
    return path


# By the file's name. Each takes its path, the samples and their rate.
KINDS = {
    "plain.wav": _encoded,
    "plain.aiff": _encoded,
    "plain.flac": _encoded,
    "bare.mp3": lambda *sound: _encoded(*sound, write_xing="0"),
    "xing.mp3": _mp3(_as_xing),
    "vbri.mp3": _mp3(_as_vbri),
    "ffmpeg.mp3": _encoded,
    "lame.mp3": _mp3(_as_lame),
    "lame-without-checksum.mp3": _mp3(_as_lame_without_checksum),
    "edit-list.m4a": _encoded,
    "itunes.m4a": _as_itunes,
    "bare.m4a": lambda *sound: _encoded(*sound, use_editlist="0"),
}


def write(folder, kind, samples, rate=RATE, prefix=""):
    folder.mkdir(parents=True, exist_ok=True)
    return KINDS[kind](folder / f"{prefix}{kind}", samples, rate)
