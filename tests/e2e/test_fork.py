"""A process that forks after it has opened a library, as multiprocessing and preloading web servers do."""

import subprocess
import sys

import pytest

from driver import CLIPS, STRANGER

FAMILY = """
import os, sys, earmark
location, clips, stranger = sys.argv[1:]
library = earmark.Library(location)
def names():
    matches = [library.identify(f"{clips}/{clip}", exact_speed=True) for clip in ("clean.wav", "stranger.flac")]
    return [match and match.song.title for match in matches]
def child(work):
    if os.fork() == 0:
        work()
        library.close()
        os._exit(0)
def say(*words):
    os.write(1, f"{words}\\n".encode())
say(*names())
child(lambda: None)
for _ in range(2):
    child(lambda: say(*names(), len(library)))
say(*(os.wait()[1] for _ in range(3)))
child(lambda: (library.add(stranger), say(*names())))
say(os.wait()[1], *names())
"""


@pytest.mark.parametrize("kind", ["full", "cluster"])
def test_children_and_their_parent_all_go_on(request, kind):
    done = subprocess.run([sys.executable, "-c", FAMILY, request.getfixturevalue(kind).db, CLIPS, STRANGER], check=True, timeout=120,
                          stdout=subprocess.PIPE, text=True)
    assert done.stdout.splitlines() == ["('Amber', None)", *["('Amber', None, 5)"] * 2, "(0, 0, 0)", "('Amber', 'Fjord')",
                                        "(0, 'Amber', 'Fjord')"]
