"""Scores to perform: read from MIDI files, or composed at random."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import mido

from audio import Rng, by_share, log_uniform, one_of

SECONDS = 36
DRUMS = 9  # General MIDI's channel
SCALES = [[0, 2, 4, 5, 7, 9, 11], [0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 11], [0, 2, 3, 5, 7, 8, 10]]


@dataclass
class Note:
    start: float
    end: float
    pitch: int
    velocity: float
    channel: int


@dataclass
class Score:
    notes: list[Note]
    programs: dict[int, int]  # by channel


def read_score(path: Path, rng: Rng) -> Score:
    """A stretch from anywhere in the file."""
    notes, programs, held, now = list[Note](), dict[int, int](), dict[tuple[int, int], Note](), 0.0
    for message in mido.MidiFile(path, clip=True):
        now += message.time
        if message.type == "program_change":
            programs.setdefault(message.channel, message.program)
        elif message.type in ("note_on", "note_off"):
            if ended := held.pop((message.channel, message.note), None):
                ended.end = now
            if message.type == "note_on" and message.velocity:
                notes.append(Note(now, now + 0.5, message.note, message.velocity, message.channel))
                held[message.channel, message.note] = notes[-1]
    first = rng.uniform(notes[0].start, max(notes[0].start, notes[-1].start - SECONDS))
    return Score([Note(note.start - first, note.end - first, note.pitch, note.velocity, note.channel)
                  for note in notes if first <= note.start < first + SECONDS], programs)


def figure(texture: str, chord: int, beats: int, each_beat: int, degree: int, rng: Rng) -> Iterator[tuple[float, float, list[int]]]:
    """One bar for one hand: each stroke's beat, length and degrees of the scale. It starts near `degree`."""
    root = degree - (degree - chord) % 7
    tones = [root + step for step in (0, 2, 4, 7, 9, 11, 14)]
    pattern = one_of([[0, 2, 1, 2], [0, 1, 2, 3, 2, 1], [0, 2, 3, 4], [0, 1, 2, 3, 4, 5, 6, 5, 4, 3, 2, 1], [3, 2, 1, 0], [0, 3]], rng)
    now, count, direction = 0.0, 0, one_of([-1, 1], rng)
    while now < beats and texture != "rest":
        length = 1 / each_beat
        if texture in ("melody", "octaves"):
            length = one_of([0.25, 0.5, 0.5, 0.5, 1, 1, 1.5, 2], rng)
            degree += one_of([-4, -2, -1, -1, 0, 1, 1, 2, 3], rng)
            degrees = [degree] if texture == "melody" else [degree, degree + 7]
        elif texture == "run":
            direction *= -1 if rng.random() < 0.2 else 1
            degree += direction
            degrees = [degree]
        elif texture == "broken":
            degrees = [tones[pattern[count % len(pattern)]]]
        elif texture == "waltz":
            length, degrees = 1, tones[1:4] if count else [root - 7]
        else:
            length, degrees = (one_of([1, 2, beats], rng) if texture == "chords" else 0.5), tones[: int(rng.integers(2, 5))]
        yield now, min(length, beats - now), degrees
        now, count = now + length, count + 1


def compose_slowly(rng: Rng) -> Score:
    """Single notes, octaves and plain chords that ring on, as any two slow pieces have in common."""
    notes, now, key, scale = list[Note](), 0.0, one_of([48, 50, 51, 53, 55], rng), one_of(SCALES, rng)
    while now < SECONDS:
        length, root, loudness = log_uniform(0.3, 3, rng), int(rng.integers(-7, 15)), rng.uniform(25, 95)
        for step in by_share({(0,): 5.0, (0, 7): 1.5, (0, 2): 1.0, (0, 2, 4): 1.0, (-7, 0, 2, 4, 7): 1.0}, rng):
            pitch = key + 12 * ((root + step) // 7) + scale[(root + step) % 7]
            notes.append(Note(now, now + length * rng.uniform(0.6, 1.3), pitch, loudness, 0))
        now += length
    return Score(notes, {0: 0})


def compose(rng: Rng, parts: int = 2, drums: bool = False) -> Score:
    """Phrases in the textures of keyboard music, from slow chords to quick runs. Part 0 is the lowest."""
    beat, beats, key, scale = log_uniform(0.33, 1.2, rng), one_of([2, 3, 4, 4], rng), int(rng.integers(42, 54)), one_of(SCALES, rng)
    lower = {"broken": 3.0, "chords": 2.0, "waltz": 1.0, "melody": 2.0, "run": 1.0, "repeated": 0.7, "rest": 1.0}
    upper = {"melody": 4.0, "run": 2.5, "broken": 2.0, "chords": 1.5, "octaves": 0.7, "repeated": 0.5}
    groove = [(step / 2, one_of([36, 38, 42, 42, 46, 51, 45], rng)) for step in range(2 * beats) for _ in range(2) if rng.random() < 0.7]
    pedal, notes, now = rng.random() < (0.1 if drums else 0.55), list[Note](), 0.0
    while now < SECONDS:
        textures = [by_share(upper if part else lower, rng) for part in range(parts)]
        each_beat = one_of([2, 3, 4, 4, 6] if beat > 0.5 else [2, 2, 3, 4], rng)
        loudness, shift = rng.uniform(35, 95), one_of([0, 0, 0, 5, 7], rng)
        for _ in range(one_of([2, 4, 4, 8], rng)):
            chord = one_of([0, 0, 1, 2, 3, 3, 4, 4, 5], rng)
            for part, texture in enumerate(textures):
                home = int(rng.integers(-2, 4)) + (int(rng.integers(9, 17)) if part else 0)
                for at, length, degrees in figure(texture, chord, beats, each_beat, home, rng):
                    end = beats if pedal and texture != "run" else at + length
                    notes += [Note(now + at * beat, now + end * beat, key + shift + 12 * (degree // 7) + scale[degree % 7],
                                   loudness + (8 if part else -4) + rng.normal(0, 5), part) for degree in degrees]
            if drums:
                notes += [Note(now + at * beat, now + at * beat + 0.1, drum, loudness + 15, DRUMS) for at, drum in groove]
            now += beats * beat
    return Score([note for note in notes if note.start < SECONDS], {part: int(rng.integers(104)) for part in range(parts)})
