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
INPUTS = 8
CLASSIFIER_HOP = 4
BAND_FEATURES = 48


class Native:
    def __init__(self, library: Path) -> None:
        self.library = ctypes.CDLL(str(library))
        self.library.earmark_peaks.restype = ctypes.c_size_t
        self.library.earmark_features.restype = ctypes.c_char_p

    def features(self, *lists: str) -> dict[str, str]:
        return {name: self.library.earmark_features(name.encode()).decode() for name in lists}

    def peaks(self, audio: Audio) -> NDArray[np.int32]:
        """Rows of time, bin and rank."""
        samples = np.ascontiguousarray(audio, "f4")
        rows = np.empty((4 * len(audio) // HOP, 3), "i4")
        count = self.library.earmark_peaks(samples.ctypes, ctypes.c_size_t(len(samples)), rows.ctypes, ctypes.c_size_t(len(rows)))
        return rows[:count]

    def network_input(self, audio: Audio) -> NDArray[np.float32]:
        """By step, feature and bin."""
        samples = np.ascontiguousarray(audio, "f4")
        features = np.empty((-(-len(audio) // (HOP * FRAMES_A_STEP)), INPUTS, BINS), "f4")
        self.library.earmark_network_input(samples.ctypes, ctypes.c_size_t(len(samples)), features.ctypes)
        return features

    def band_features(self, audio: Audio) -> NDArray[np.float32]:
        """By hop and feature."""
        samples = np.ascontiguousarray(audio, "f4")
        features = np.empty((-(-len(audio) // (HOP * CLASSIFIER_HOP)), BAND_FEATURES), "f4")
        self.library.earmark_band_features(samples.ctypes, ctypes.c_size_t(len(samples)), features.ctypes)
        return features
