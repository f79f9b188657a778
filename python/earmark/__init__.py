"""Names the song in a few seconds of sound.

    import earmark

    with earmark.Library("library.db", create=True) as library:
        library.add("Music")
        if match := library.identify("clip.m4a"):
            print(match.song.title, match.offset)

Wherever sound is wanted, give a path, the bytes of a file, an open binary file, an `Address`, or a NumPy array with `rate=`.
Other threads run during every call, and Ctrl-C stops it.
"""

from ._earmark import (Added, Address, Answer, DamageError, DuplicateFile, DuplicateGroup, Error, Health, InputError, Library,
                       LibraryError, LimitError, Listener, Match, Part, Passage, Place, Play, Progress, Repair, Repeat, SetupError,
                       SharedStretch, Song, Stats, Stream, UnavailableError, __version__, check, compare, repair, repeats, restore)

__all__ = ["Added", "Address", "Answer", "DamageError", "DuplicateFile", "DuplicateGroup", "Error", "Health", "InputError", "Library",
           "LibraryError", "LimitError", "Listener", "Match", "Part", "Passage", "Place", "Play", "Progress", "Repair", "Repeat",
           "SetupError", "SharedStretch", "Song", "Stats", "Stream", "UnavailableError", "__version__", "check", "compare", "repair",
           "repeats", "restore"]
