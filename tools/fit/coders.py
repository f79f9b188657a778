"""Sound through lossy codecs and back, with their delays taken out."""

from __future__ import annotations

import ctypes
import io

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import ndimage

from audio import RATE, Audio, Rng, by_share, levelled, log_uniform, one_of, sound_of, spectra_of

OPUS, AMR = ctypes.CDLL("libopus.so.0"), ctypes.CDLL("libopencore-amrnb.so.0")
for maker in (OPUS.opus_encoder_create, OPUS.opus_decoder_create, AMR.Encoder_Interface_init, AMR.Decoder_Interface_init):
    maker.restype = ctypes.c_void_p
# From opus_defines.h.
OPUS_APPLICATIONS, OPUS_SET_BITRATE, OPUS_SET_COMPLEXITY = (2048, 2049), 4002, 4010
# In samples.
PACKET, OPUS_DELAY, AMR_DELAY = 160, 52, 40


def packets_of(audio: Audio, rng: Rng) -> NDArray[np.int16]:
    padded = np.pad(levelled(audio) * log_uniform(4000, 32767, rng), (0, 2 * PACKET - len(audio) % PACKET))
    return padded.astype("i2").reshape(-1, PACKET)


def through_opus(audio: Audio, rng: Rng) -> Audio:
    packets, data = packets_of(audio, rng), ctypes.create_string_buffer(1000)
    encoder = ctypes.c_void_p(OPUS.opus_encoder_create(RATE, 1, one_of(OPUS_APPLICATIONS, rng), None))
    decoder = ctypes.c_void_p(OPUS.opus_decoder_create(RATE, 1, None))
    OPUS.opus_encoder_ctl(encoder, OPUS_SET_BITRATE, int(log_uniform(6000, 20000, rng)))
    OPUS.opus_encoder_ctl(encoder, OPUS_SET_COMPLEXITY, 1)
    for packet in (row.ctypes for row in packets):
        OPUS.opus_decode(decoder, data, OPUS.opus_encode(encoder, packet, PACKET, data, len(data)), packet, PACKET, 0)
    OPUS.opus_encoder_destroy(encoder)
    OPUS.opus_decoder_destroy(decoder)
    return packets.ravel()[OPUS_DELAY:][: len(audio)].astype("f4")


def through_amr(audio: Audio, rng: Rng) -> Audio:
    packets, data, mode = packets_of(audio, rng), ctypes.create_string_buffer(64), int(rng.integers(8))
    encoder, decoder = ctypes.c_void_p(AMR.Encoder_Interface_init(0)), ctypes.c_void_p(AMR.Decoder_Interface_init())
    for packet in (row.ctypes for row in packets):
        AMR.Encoder_Interface_Encode(encoder, mode, packet, data, 0)
        AMR.Decoder_Interface_Decode(decoder, data, packet, 0)
    AMR.Encoder_Interface_exit(encoder)
    AMR.Decoder_Interface_exit(decoder)
    return packets.ravel()[AMR_DELAY:][: len(audio)].astype("f4")


def through_file(audio: Audio, kind: str, codec: str, rng: Rng) -> Audio:
    file = io.BytesIO()
    soundfile.write(file, levelled(audio) * log_uniform(0.1, 1, rng), RATE, codec, format=kind)
    file.seek(0)
    decoded: Audio = soundfile.read(file, len(audio), dtype="float32")[0]
    return decoded


def through_telephone(audio: Audio, rng: Rng) -> Audio:
    return through_file(audio, "WAV", one_of(["GSM610", "GSM610", "G721_32"], rng), rng)


def speech_codec(audio: Audio, rng: Rng) -> Audio:
    return by_share({through_opus: 1.0, through_amr: 1.0, through_telephone: 1.0}, rng)(audio, rng)


def music_codec(audio: Audio, rng: Rng) -> Audio:
    """Vorbis, or what all its kind do: round each part of the spectrum by what the louder ones hide, which leaves holes."""
    if rng.random() < 0.2:
        return through_file(audio, "OGG", "VORBIS", rng)
    spectra = spectra_of(audio, one_of([128, 256, 512], rng))
    power = np.abs(spectra) ** 2
    hidden = np.abs(ndimage.uniform_filter1d(power, spectra.shape[1] // 12)) + power.mean() * np.float32(log_uniform(1e-5, 1e-2, rng))
    step = np.sqrt(hidden) * np.float32(log_uniform(0.2, 2, rng)) + np.float32(1e-12)
    return sound_of(np.round(spectra / step) * step, len(audio))
