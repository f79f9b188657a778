"""earmark's own signal path, through the library that native.cpp builds."""

from __future__ import annotations

import ctypes
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from audio import Audio

HOP = 128
FRAMES_A_STEP = 2
LOWEST_BIN = 8
BINS = 480
CUES = 8
FRAMES_A_MOMENT = 4
MOMENT_CUES = 48


class Native:
    def __init__(self, library: Path) -> None:
        self.library = ctypes.CDLL(str(library))
        self.library.earmark_peaks.restype = ctypes.c_size_t

    def peaks(self, audio: Audio) -> NDArray[np.int32]:
        """Rows of time, bin and rank."""
        samples = np.ascontiguousarray(audio, "f4")
        rows = np.empty((4 * len(audio) // HOP, 3), "i4")
        count = self.library.earmark_peaks(samples.ctypes, ctypes.c_size_t(len(samples)), rows.ctypes, ctypes.c_size_t(len(rows)))
        return rows[:count]

    def cues(self, audio: Audio) -> NDArray[np.float32]:
        """By step, cue and bin."""
        samples = np.ascontiguousarray(audio, "f4")
        cues = np.empty((-(-len(audio) // (HOP * FRAMES_A_STEP)), CUES, BINS), "f4")
        self.library.earmark_cues(samples.ctypes, ctypes.c_size_t(len(samples)), cues.ctypes)
        return cues

    def moments(self, audio: Audio) -> NDArray[np.float32]:
        """By moment and cue."""
        samples = np.ascontiguousarray(audio, "f4")
        cues = np.empty((-(-len(audio) // (HOP * FRAMES_A_MOMENT)), MOMENT_CUES), "f4")
        self.library.earmark_moments(samples.ctypes, ctypes.c_size_t(len(samples)), cues.ctypes)
        return cues
