import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, BinaryIO, Literal, Protocol, TypeAlias

__version__: str

class _Array(Protocol):
    def __array__(self) -> Any: ...

_Path: TypeAlias = str | os.PathLike[str]
_Sound: TypeAlias = _Path | bytes | bytearray | memoryview | BinaryIO | Address | _Array
_OnProgress: TypeAlias = Callable[[Progress], object] | None

class Error(Exception): ...
class InputError(Error, ValueError): ...
class LimitError(InputError): ...
class LibraryError(Error): ...
class DamageError(LibraryError): ...
class UnavailableError(LibraryError): ...
class SetupError(Error): ...

class Address:
    url: str
    def __init__(self, url: str) -> None: ...

class Song:
    id: int
    path: Path
    title: str
    artist: str
    duration: float
    album: str
    isrc: str
    musicbrainz_id: str
    reference: str
    track: int | None
    track_start: float

class Match:
    song: Song
    offset: float
    confidence: float
    score: int
    tempo: float
    pitch: float
    also: list[Match]
    partial: bool
    start: float
    end: float
    other_offsets: list[float]

class Answer:
    match: Match | None
    candidates: list[Match]
    warning: str
    doubt: Literal["", "chance", "sound-alike"]

class Part:
    start: float
    end: float
    offset: float
    end_offset: float

class Play:
    start: float
    end: float
    match: Match
    number: int
    parts: list[Part]
    share: float

class Passage:
    kind: Literal["play", "music", "talk", "silence"]
    start: float
    end: float
    play: Play | None

class Place:
    path: Path
    start: float
    end: float

class Repeat:
    id: int
    duration: float
    places: list[Place]

class SharedStretch:
    a_start: float
    a_end: float
    b_start: float
    b_end: float
    tempo: float
    pitch: float
    confidence: float

class Added:
    path: Path
    status: Literal["added", "updated", "unchanged", "moved", "copy", "failed"]
    error: str
    warning: str
    tracks: int

class Progress:
    share: float
    files_done: int
    files: int
    seconds: float

class DuplicateFile:
    song: Song
    format: str
    bytes: int

class DuplicateGroup:
    kind: Literal["same-bytes", "same-recording", "contains"]
    files: list[DuplicateFile]
    offset: float

class Stats:
    songs: int
    hours: float
    bytes: int
    density: int
    fan_out: int
    segments: int
    records: int
    keys: int

class Health:
    ok: bool
    songs: int
    faults: list[str]
    missing: int

class Repair:
    songs: int
    to_index: list[Path]
    names_lost: bool

class Stream:
    def push(self, samples: _Array) -> list[Play]: ...
    def playing(self) -> list[Play]: ...
    def finish(self) -> list[Play]: ...

class Listener:
    def push(self, samples: _Array) -> bool: ...
    def finish(self) -> Answer: ...

class Library:
    def __init__(self, path: _Path, create: bool = ..., *, density: int | None = ..., fan_out: int | None = ...) -> None: ...
    def __enter__(self) -> Library: ...
    def __exit__(self, *exception: object) -> None: ...
    def __len__(self) -> int: ...
    def close(self) -> None: ...
    def add(self, paths: _Path | Sequence[_Path] = ..., *, exclude: Sequence[str] = ..., catalogue: _Path | None = ...,
            tag_encoding: str = ..., track: int = ..., jobs: int = ..., progress: _OnProgress = ...) -> list[Added]: ...
    def merge(self, other: _Path, *, progress: _OnProgress = ...) -> list[Added]: ...
    def remove(self, paths: _Path | Sequence[_Path]) -> list[Song]: ...
    def prune(self, folders: _Path | Sequence[_Path] = ...) -> list[Song]: ...
    def relocate(self, old: _Path, new: _Path) -> list[Added]: ...
    def songs(self, words: str = ...) -> list[Song]: ...
    def song(self, id: int) -> Song | None: ...
    def identify(self, sound: _Sound, *, near: float | None = ..., rate: int | None = ..., track: int = ...,
                 min_confidence: float = ..., max_change: float = ..., exact_speed: bool = ...) -> Match | None: ...
    def search(self, sound: _Sound, *, top: int = ..., near: float | None = ..., rate: int | None = ..., track: int = ...,
               min_confidence: float = ..., max_change: float = ..., exact_speed: bool = ...) -> Answer: ...
    def scan(self, sound: _Sound, *, on_play: Callable[[Play], object] | None = ..., progress: _OnProgress = ...,
             rate: int | None = ..., track: int = ..., min_confidence: float = ..., max_change: float = ...,
             exact_speed: bool = ...) -> list[Play]: ...
    def timeline(self, sound: _Sound, *, progress: _OnProgress = ..., rate: int | None = ..., track: int = ...,
                 min_confidence: float = ..., max_change: float = ..., exact_speed: bool = ...) -> list[Passage]: ...
    def follow(self, rate: int, channels: int = ..., *, min_confidence: float = ..., max_change: float = ...,
               exact_speed: bool = ...) -> Stream: ...
    def listen(self, rate: int, channels: int = ..., *, min_confidence: float = ..., max_change: float = ...,
               exact_speed: bool = ...) -> Listener: ...
    def duplicates(self, *, progress: _OnProgress = ...) -> list[DuplicateGroup]: ...
    def stats(self) -> Stats: ...
    def backup(self, path: _Path) -> int: ...

def compare(a: _Sound, b: _Sound, *, progress: _OnProgress = ..., rate: int | None = ..., track: int = ...,
            min_confidence: float = ..., max_change: float = ..., exact_speed: bool = ...) -> list[SharedStretch]: ...
def repeats(paths: _Path | Sequence[_Path], *, min_length: float = ..., track: int = ..., jobs: int = ...,
            progress: _OnProgress = ...) -> list[Repeat]: ...
def check(path: _Path, *, progress: _OnProgress = ...) -> Health: ...
def repair(path: _Path) -> Repair: ...
def restore(path: _Path, backup: _Path) -> int: ...
