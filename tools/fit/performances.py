"""Plays a score several times over, to make recordings that sound alike and are not the same."""

from __future__ import annotations

import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import mido
import numpy as np
from scipy import signal

from audio import RATE, Audio, Rng, by_share, log_uniform, one_of, white
from scores import DRUMS, SECONDS, Note, Score

# The benchmark's two pianos are FluidR3's and TimGM6mb's. Neither is played here, so that they stay unheard.
PIANO_FONTS = {"MuseScore_General_Full.sf2": 6.0, "sf_GMbank.sf2": 3.0, "OPL-3_FM_128M.sf2": 0.7}
FONTS = {**PIANO_FONTS, "FluidR3_GM.sf2": 6.0}
PIANOS = range(4)
# General MIDI's pianos, harpsichord, mallets, organ, guitars, harp and strings.
SOLO_PROGRAMS = {0: 20.0, 1: 1.5, 2: 1.0, 4: 1.0, 6: 1.5, 11: 0.7, 12: 0.5, 19: 0.7, 24: 1.5, 25: 1.0, 46: 1.0, 48: 0.7}
TICKS_A_SECOND = 960


@dataclass
class Player:
    """How far a performance strays from the score."""

    pace: float = 0
    rubato: float = 0
    jitter_seconds: float = 0
    touch: float = 0

    @staticmethod
    def at_random(rng: Rng) -> Player:
        return Player(log_uniform(0.01, 0.1, rng), log_uniform(0.008, 0.08, rng), log_uniform(0.005, 0.022, rng), rng.uniform(3, 9))

    def play(self, score: Score, rng: Rng) -> Score:
        grid = np.arange(0, 2 * SECONDS, 0.05)
        sway = sum(np.interp(grid, knots, rng.normal(0, self.rubato, len(knots)))
                   for knots in (np.arange(0, 2 * SECONDS, seconds) for seconds in (0.4, 1.5, 6)))
        clock = np.cumsum(0.05 * np.exp(sway + rng.normal(0, self.pace)))
        force, legato = rng.normal(0, self.touch, 16), np.exp(rng.normal(0, self.touch / 50))
        notes = []
        for note in score.notes:
            start, end = np.interp([note.start, note.end], grid, clock) + rng.normal(0, self.jitter_seconds, 2)
            notes.append(Note(max(start, 0), max(start, 0) + max((end - start) * legato, 0.04), note.pitch,
                              note.velocity + force[note.channel] + rng.normal(0, self.touch), note.channel))
        return replace(score, notes=notes)


def font_for(score: Score, rng: Rng, unlike: str = "") -> str:
    piano = any(score.programs.get(note.channel, 0) in PIANOS for note in score.notes if note.channel != DRUMS)
    return by_share({font: share for font, share in (PIANO_FONTS if piano else FONTS).items() if font != unlike}, rng)


def as_solo(score: Score, rng: Rng) -> Score:
    return Score([note for note in score.notes if note.channel != DRUMS], dict.fromkeys(range(16), by_share(SOLO_PROGRAMS, rng)))


def remixed(score: Score, rng: Rng) -> Score:
    """Another piece over the same beat: the drums and one part stay, and the rest play other notes."""
    channels = [note.channel for note in score.notes]
    parts = sorted(set(channels) - {DRUMS}, key=channels.count)
    kept = {DRUMS, *([one_of(parts[:-2], rng)] if len(parts) > 2 else [])}
    return replace(score, notes=[note if note.channel in kept else replace(note, pitch=note.pitch + one_of([-7, -5, -3, 2, 4, 5], rng))
                                 for note in score.notes])


def render(score: Score, font: Path, rng: Rng) -> Audio:
    events = [(0.0, mido.Message("program_change", channel=channel, program=program)) for channel, program in score.programs.items()]
    for note in score.notes:
        where = {"channel": note.channel, "note": int(np.clip(note.pitch, 21, 108))}
        events.append((note.start, mido.Message("note_on", velocity=int(np.clip(note.velocity, 12, 127)), **where)))
        events.append((max(min(note.end, 1.3 * SECONDS), note.start + 0.02) - 0.002, mido.Message("note_off", **where)))
    track, ticks = mido.MidiTrack(), 0
    for seconds, message in sorted(events, key=lambda event: event[0]):
        message.time = max(round(seconds * TICKS_A_SECOND) - ticks, 0)
        ticks += message.time
        track.append(message)
    with tempfile.NamedTemporaryFile(suffix=".mid") as file:
        mido.MidiFile(ticks_per_beat=TICKS_A_SECOND // 2, tracks=[track]).save(file.name)
        options = (f"-niq -C0 -R{int(rng.random() < 0.85)} -r{2 * RATE} -o synth.dynamic-sample-loading=1 -o synth.lock-memory=0 "
                   "-o synth.polyphony=96 -O float -T raw -F -")
        # It plays on for as long as any note rings, so it is stopped.
        command = ["fluidsynth", *options.split(), str(font), file.name]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as synth:
            assert synth.stdout
            stereo = np.frombuffer(synth.stdout.read(2 * RATE * SECONDS * 8), "f4")
            synth.kill()
    audio: Audio = signal.resample_poly(stereo.reshape(-1, 2), 1, 2, window=("kaiser", 8))
    return audio


def synthesise(score: Score, rng: Rng) -> Audio:
    """On a few sine waves a note, with silence between the partials, as a ringtone or a simple synthesiser has."""
    audio = np.zeros(RATE * SECONDS, "f4")
    voices = [(rng.uniform(0.2, 1, count) / np.arange(1, count + 1) ** rng.uniform(0.5, 2), log_uniform(0.3, 8, rng))
              for count in rng.integers(1, 11, 16)]
    edge_seconds = log_uniform(0.003, 0.05, rng)
    for note in score.notes:
        part = audio[int(RATE * note.start):int(RATE * note.end)]
        time, (sizes, decay) = np.arange(len(part)) / RATE, voices[note.channel]
        hertz = 440 * 2 ** ((note.pitch - 69) / 12)
        waves = [size * np.sin(2 * np.pi * number * hertz * time) for number, size in enumerate(sizes, 1) if number * hertz < RATE / 2]
        sound = 0.3 * white(len(part), rng) * np.exp(-50 * time) if note.channel == DRUMS else sum(waves) * np.exp(-decay * time)
        part += sound * np.minimum(np.minimum(time, time[::-1]) / edge_seconds, 1) * note.velocity
    return audio


def takes(score: Score, sequenced: bool, rng: Rng) -> dict[str, tuple[Score, str]]:
    """Performances of one score and their fonts, by name. The `first` is the one that a library holds."""
    player, font = Player.at_random(rng), font_for(score, rng)
    other_font = font_for(score, rng, font)
    if sequenced:
        return {"first": (score, font), "again": (player.play(score, rng), font), "remix": (remixed(score, rng), font),
                "cover": (replace(player, pace=0.01, rubato=0.003).play(score, rng), other_font)}
    return {"first": (player.play(score, rng), font), "again": (player.play(score, rng), font),
            "cover": (player.play(score, rng), other_font)}
