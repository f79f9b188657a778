"""Keeps an earmark library in step with beets, and adds `beet earmark CLIP`."""

from __future__ import annotations

import os
import threading
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from beets import plugins, ui

import earmark

# As `earmark duplicates` has it: less of the shorter file than this is a sample, not the same recording.
SAME_SHARE = 0.7


def path_of(name: bytes) -> Path:
    """As earmark spells it, with the links among its folders resolved."""
    path = Path(os.fsdecode(name))
    return path.parent.resolve() / path.name


def usual_library() -> str:
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
    return os.environ.get("EARMARK_DB") or str(data / "earmark/library.db")


class EarmarkPlugin(plugins.BeetsPlugin):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.config.add({"library": usual_library(), "warn_duplicates": True})
        self.opened: earmark.Library | None = None
        self.opening = threading.Lock()
        self.register_listener("album_imported", lambda lib, album: self.take(album.items()))
        self.register_listener("item_imported", lambda lib, item: self.take([item]))
        self.register_listener("item_moved", self.moved)
        self.register_listener("item_removed", self.removed)
        self.register_listener("after_write", self.retagged)

    def library(self) -> earmark.Library:
        with self.opening:
            if self.opened is None:
                setting = self.config["library"]
                self.opened = earmark.Library(setting.as_str() if "://" in setting.as_str() else setting.as_filename(), create=True)
            return self.opened

    def add(self, paths: list[Path]) -> list[earmark.Added]:
        results = self.library().add(paths)
        for added in results:
            if added.error or added.warning:
                self._log.warning("{0}", added.error or added.warning)
        return results

    def twins_of(self, path: Path, seconds: float) -> list[Path]:
        shares: defaultdict[Path, float] = defaultdict(float)
        for play in self.library().scan(path, exact_speed=True):
            for match in (play.match, *play.match.also):
                shares[match.song.path] += (play.end - play.start) / max(min(seconds, match.song.duration), 0.5)
        return [other for other, share in shares.items() if share >= SAME_SHARE and other != path and other.exists()]

    # A fault of earmark's must not end an import halfway, so each of these only reports it.

    def take(self, items: Iterable[Any]) -> None:
        for item in items:
            try:
                for twin in self.twins_of(path_of(item.path), item.length) if self.config["warn_duplicates"].get(bool) else []:
                    self._log.warning("{0} is the same recording as {1}", path_of(item.path), twin)
                self.add([path_of(item.path)])
            except earmark.Error as error:
                self._log.warning("{0}", error)

    def has(self, path: Path) -> bool:
        return any(song.path == path for song in self.library().songs(path.name.encode(errors="ignore").decode()))

    def moved(self, item: Any, source: bytes, destination: bytes) -> None:
        try:
            self.library().relocate(path_of(source), path_of(destination))
        except earmark.Error as error:
            if "not in the library" not in str(error):  # as an import is not, until it ends
                self._log.warning("{0}", error)

    def removed(self, item: Any) -> None:
        try:
            self.library().remove(path_of(item.path))
        except earmark.Error as error:
            self._log.warning("{0}", error)

    def retagged(self, item: Any, path: bytes) -> None:
        try:
            if self.has(path_of(path)):
                self.add([path_of(path)])
        except earmark.Error as error:
            self._log.warning("{0}", error)

    def commands(self) -> list[Any]:
        command = ui.Subcommand("earmark", help="name the song in a clip")
        command.parser.usage = "%prog CLIP... | --sync"
        command.parser.add_option("--sync", action="store_true", help="index every item that beets already has")
        command.func = self.run
        return [command]

    def run(self, lib: Any, options: Any, clips: list[str]) -> None:
        if not clips and not options.sync:
            raise ui.UserError("name a clip, or give --sync")
        try:
            if options.sync:
                results = self.add([path_of(item.path) for item in lib.items()])
                ui.print_(f"{sum(added.status not in ('unchanged', 'failed') for added in results)} of {len(results)} items indexed")
            for clip in clips:
                ui.print_(f"{clip}: {self.describe(self.library().identify(clip))}")
        except earmark.Error as error:
            raise ui.UserError(str(error)) from error

    @staticmethod
    def describe(match: earmark.Match | None) -> str:
        if match is None:
            return "no match"
        minutes, seconds = divmod(round(max(match.offset, 0)), 60)
        name = " - ".join(filter(None, (match.song.artist, match.song.album, match.song.title)))
        return "".join(letter if letter.isprintable() else "\ufffd" for letter in f"{name} at {minutes}:{seconds:02} ({match.song.path})")
