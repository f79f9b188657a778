"""Help, colour, and text that is safe to show."""

import contextlib
import fcntl
import os
import pty
import re
import struct
import subprocess
import termios

import pytest

from driver import CLIPS, FIXTURES, PROGRAM, ROOT, Earmark, cut, ffmpeg, save

plain = Earmark(None)
COMMANDS = re.findall(r"^  ([a-z]+)  ", plain("--help").out, re.M)


def on_a_terminal(command, width=80, **variables):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, width, 0, 0))
    shown = b""
    with subprocess.Popen(command, stdout=terminal, env={"TERM": "xterm", **variables}), contextlib.suppress(OSError):
        os.close(terminal)
        while True:
            shown += os.read(screen, 4096)
    os.close(screen)
    return shown.decode()


def test_colour_is_for_terminals_that_want_it(indexed):
    command = indexed.command("identify", CLIPS / "clean.wav")
    assert "\x1b[" in on_a_terminal(command) and "\x1b[" in indexed("list", "--color", "always").out
    for shown in (on_a_terminal(command, NO_COLOR="1"), on_a_terminal([*command, "--color=never"]), on_a_terminal([*command, "--json"])):
        assert "Amber" in shown and "\x1b" not in shown


@pytest.mark.parametrize("width", [60, 80, 120])
def test_help_fits_the_terminal(width):
    assert len(COMMANDS) == 24
    for command in ["", *COMMANDS]:
        lines = on_a_terminal([PROGRAM, *command.split(), "--help"], width, NO_COLOR="1").partition("Example")[0].splitlines()
        assert len(lines) > 4 and max(map(len, lines)) <= width


def test_help_gives_each_numbers_range_and_default_and_runs_no_words_together():
    for command in COMMANDS:
        text = plain(command, "--help", env={"COLUMNS": "999"}).out
        assert not re.search(r"[a-z]{4}[A-Z][a-z]", text)
        for line in re.findall(r"^ +--\S+ (?:N|P|PERCENT|MIB|SECONDS) .*", text, re.M):
            assert re.search(r"\d to \d", line) and "default" in line, line


def test_the_manual_names_every_command_and_only_real_options():
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    for command, rest in re.findall(r"^earmark ([a-z]+)([^#|>\n]*)", "".join(re.findall(r"```sh\n(.*?)```", manual, re.S)), re.M):
        assert set(re.findall(r"--[a-z-]+", rest)) <= set(re.findall(r"--[a-z-]+", plain(command, "--help").out)), command + rest
    assert [command for command in COMMANDS if f"earmark {command}" not in manual] == []


def test_short_options(indexed):
    assert plain("-V").out == plain("--version").out
    for clip, status in (("clean.wav", 0), ("stranger.flac", 1)):
        done = indexed("identify", "-q", CLIPS / clip, status=status)
        assert done.out + done.err == ""
    assert "No such file" in indexed("identify", "--quiet", "nope.wav", status=2).err


@pytest.mark.parametrize("words,advice", [
    (["idnetify"], "did you mean identify?"), (["scan", "a", "--fromat", "csv"], "did you mean --format?"),
    (["evaluate", "--manifest", FIXTURES / "truth.csv", "--min-accuracy", 900], "from 0 to 100"),
    (["identify", CLIPS / "clean.wav", "--plot", "a.pdf"], "a .png or an .svg")])
def test_a_slip_gets_advice(indexed, words, advice):
    assert advice in indexed(*words, status=2).err


def test_a_plot_is_what_its_name_says(indexed, tmp_path):
    indexed("identify", CLIPS / "clean.wav", "--plot", tmp_path / "a.svg")
    assert b"<svg" in (tmp_path / "a.svg").read_bytes()[:200]


def test_times_are_rounded(indexed, tmp_path):
    assert "Dune at 0:10," in indexed("identify", save(tmp_path / "a.wav", cut("dune", 9.8, 3))).out


def test_accents_are_ignored_and_marks_of_direction_are_disarmed(empty, tmp_path):
    ffmpeg("-i", CLIPS / "clean.wav", "-metadata", "title=Déjà vu \u202e3pm", "-metadata", "artist=Dvor\u030ca\u0301k", tmp_path / "a.flac")
    empty("index", tmp_path / "a.flac")
    for words in (["list", "deja", "DVOŘÁK"], ["list", "--json"], ["identify", CLIPS / "clean.wav"], ["scan", CLIPS / "clean.wav"]):
        shown = empty(*words).out
        assert "Déjà vu" in shown and "\u202e" not in shown
