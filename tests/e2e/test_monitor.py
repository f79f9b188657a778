"""Stations in real time. Each story is played once, all at the same moment, and the tests then read what it left."""

import contextlib
import csv
import io
import json
import os
import signal
import socket
import sqlite3
import subprocess
import time
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
import pytest
from prometheus_client.parser import text_string_to_metric_families
from pytest import approx
from selenium.webdriver.support.ui import WebDriverWait

from browser import chromium, downloaded
from driver import PROGRAM, RATE, ROOT, SONGS, cut, save, talk, wait_until
from openapi import check_reply
from servers import Icecast, WebFolder, ask
from stories import near, reader, rows_in, sleep_until, spans, told

ODD_NAME = '<b>"Ö"</b>'
# A sanitizer must be the first library loaded, and so must libfaketime. An emulator's script takes neither.
CAN_FAKE_TIME = (program := Path(PROGRAM).read_bytes()).startswith(b"\x7fELF") and b"san_init" not in program


def plain_day(story):
    """Joins late, so that it starts with a burst, beside one station that refuses and one that never speaks."""
    sound = story.encoded(talk(3), cut("amber", 5, 12), np.zeros(13 * RATE), cut("dune", 0, 12), cut("birch", 10, 30))
    with Icecast(story.folder) as icecast, socket.create_server(("127.0.0.1", 0)) as mute, WebFolder(story.folder) as web:
        (story.folder / "radio.pls").write_text(f"[playlist]\nFile1={icecast.url}/a\n")
        with (story.folder / "stations.csv").open("w") as file:
            csv.writer(file).writerows([["name", "url"], ["mute", f"http://127.0.0.1:{mute.getsockname()[1]}/"],
                                        [ODD_NAME, f"{icecast.url}/absent"], ["radio", f"{web.url}/radio.pls"]])
        story.began = icecast.play("a", *sound)
        sleep_until(story.began + 7)
        with story.monitoring("--stations", story.folder / "stations.csv"):
            sleep_until(story.began + 16)
            story.earmark("index", SONGS / "dune.ogg")
            story.second = story.earmark("monitor", "--log", story.log, f"radio={icecast.url}/a", status=2).err
            with story.earmark.serving("--log", story.log) as server, chromium(story.folder) as browser:
                sleep_until(story.began + 44)
                browser.get(server.url)
                WebDriverWait(browser, 20).until(lambda _: browser.find_element("link text", "Stations")).click()
                WebDriverWait(browser, 20, 0.2).until(lambda _: "▶ earmark fixtures – Birch" in browser.page_source)
                WebDriverWait(browser, 20, 0.2).until(lambda _: "2 plays" in browser.page_source)
                story.page = browser.find_element("id", "stations").text
                story.bars = [bar.get_attribute("title") for bar in browser.find_elements("css selector", ".strip > div")]
                browser.find_element("id", "export").click()
                story.export = downloaded(story.folder, "plays-*.csv")
                story.reply, story.metrics = ask(server, "/plays"), ask(server, "/metrics")[1].decode()
                check_reply(server, "/plays", *story.reply)
                story.refusal = ask(server, "/plays?from=yesterday")
            story.ended = time.time() - story.began


def server_dies(story):
    """It comes back with another codec and rate."""
    before = story.encoded(cut("amber", 0, 30))
    after = story.encoded(talk(8), cut("birch", 4, 10), talk(20), form=("-ar", 48000, "-ac", 2, "-b:a", "96k", "-f", "adts"))
    icecast = Icecast(story.folder)
    with contextlib.ExitStack() as monitor:
        with icecast:
            story.began = icecast.play("a", *before)
            monitor.enter_context(story.monitoring(f"radio={icecast.url}/a"))
            sleep_until(story.began + 12)
        sleep_until(story.began + 18)
        with icecast:
            story.back = icecast.play("a", *after, "audio/aac") - story.began
            sleep_until(story.began + story.back + 28)
            monitor.close()


def monitor_dies(story):
    """In the middle of a song, which the next run hears again in the burst."""
    sound = story.encoded(cut("amber", 0, 8), cut("cobalt", 0, 36), talk(20))
    with Icecast(story.folder, burst=300_000) as icecast:
        story.began = icecast.play("a", *sound)
        with story.monitoring(f"radio={icecast.url}/a", stop=signal.SIGKILL) as process:
            story.printed.append(json.loads(process.stdout.readline()))
        story.after_kill = story.logged()
        with story.monitoring(f"radio={icecast.url}/a"):
            sleep_until(story.began + 53)


def server_stalls(story):
    sound = story.encoded(talk(6), cut("amber", 0, 12), talk(3), cut("birch", 0, 10), talk(20))
    with Icecast(story.folder) as icecast:
        story.began = icecast.play("a", *sound)
        with story.monitoring(f"radio={icecast.url}/a"):
            for when, what in ((4, signal.SIGSTOP), (10, signal.SIGCONT)):
                sleep_until(story.began + when)
                icecast.process.send_signal(what)
            sleep_until(story.began + 41)


def hls_server_dies(story):
    sound = save(story.folder / "air.wav", talk(5), cut("amber", 0, 10), talk(23), cut("birch", 0, 10), talk(20))
    web = WebFolder(story.folder)
    with contextlib.ExitStack() as stack:
        encoder = stack.enter_context(subprocess.Popen(["ffmpeg", "-v", "error", "-nostdin", "-re", "-i", sound, "-hls_time", "1",
                                                        "-hls_list_size", "4", story.folder / "live.m3u8"]))
        stack.callback(encoder.kill)
        wait_until((story.folder / "live.m3u8").exists)
        story.began = (story.folder / "live0.ts").stat().st_mtime - 1
        with contextlib.ExitStack() as monitor:
            with web:
                monitor.enter_context(story.monitoring(f"radio={web.url}/live.m3u8"))
                sleep_until(story.began + 18)
            sleep_until(story.began + 28)
            with web:
                sleep_until(story.began + 57)
                monitor.close()


def log_is_locked(story):
    """From the middle of one play until the monitor has been stopped in the middle of the next."""
    sound = story.encoded(cut("amber", 0, 14), talk(3), cut("birch", 0, 35))
    with Icecast(story.folder) as icecast, contextlib.ExitStack() as editing:
        story.began = icecast.play("a", *sound)
        with story.monitoring(f"radio={icecast.url}/a"):
            sleep_until(story.began + 11)
            wait_until(lambda: story.logged("--by", "station"))
            editing.enter_context(contextlib.closing(sqlite3.connect(story.log))).execute("BEGIN IMMEDIATE")
            sleep_until(story.began + 40)
        story.while_locked = story.logged()
    with story.monitoring(f"radio={icecast.url}/a"):
        wait_until(lambda: rows_in(story.log, "SELECT count(*) FROM plays WHERE status = 'done'") == [(2,)])


def clock_steps(story):
    """An hour forward in the middle of one play, and two hours back in the middle of the next."""
    sound = story.encoded(talk(3), cut("amber", 0, 14), talk(3), cut("birch", 0, 35))
    setting = story.folder / "faketime"
    setting.write_text("+0")
    [library] = Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1")
    faked = {**os.environ, "LD_PRELOAD": str(library), "FAKETIME_TIMESTAMP_FILE": str(setting), "FAKETIME_CACHE_DURATION": "1",
             "FAKETIME_DONT_FAKE_MONOTONIC": "1", "FAKETIME_FORCE_MONOTONIC_FIX": "0", "NO_FAKE_STAT": "1"}
    with Icecast(story.folder) as icecast:
        story.began = icecast.play("a", *sound)
        with story.monitoring(f"radio={icecast.url}/a", env=faked) as process:
            sleep_until(story.began + 10)
            setting.write_text("+3600")
            story.printed.append(json.loads(process.stdout.readline()))
            setting.write_text("-3600")
            time.sleep(6)
            story.ended = min(time.time() - story.began, 55)


@pytest.fixture(scope="module")
def stories():
    plots = [plain_day, server_dies, monitor_dies, server_stalls, hls_server_dies, log_is_locked] + [clock_steps] * CAN_FAKE_TIME
    if (left := -time.time() % 86400) < 120:  # the page shows one day
        time.sleep(left)
    with told(plots) as stories:
        yield stories


def test_plays_are_timed_through_a_burst_and_beside_dead_stations(stories):
    day = stories.plain_day()
    assert spans(day.printed, day.began) == near(("Amber", 3, 15), ("Dune", 28, 40), ("Birch", 40, day.ended))
    assert day.logged() == day.printed
    assert day.printed[0].items() >= {"station": "radio", "reference": "AD-1", "offset": approx(5, abs=0.7), "tempo": 1}.items()
    assert "another monitor is logging radio" in day.second


def test_dead_air_and_outages_are_logged_as_such(stories):
    day = stories.plain_day()
    assert day.gaps("silence") == near(("silence", 15, 28)) and day.gaps("outage") == []
    assert day.gaps("outage", ODD_NAME) == near(("outage", 7, day.ended))
    assert day.gaps("outage", "mute") == near(("outage", 7, day.ended))


def test_the_log_is_listed_and_totalled(stories):
    day = stories.plain_day()
    middle = datetime.fromtimestamp(day.began + 20, timezone.utc).isoformat()
    assert [[play["title"] for play in day.logged(bound, middle)] for bound in ("--to", "--from")] == [["Amber"], ["Dune", "Birch"]]
    songs = list(csv.DictReader(io.StringIO(reader("plays", "--log", day.log, "--by", "song", "--format", "csv").out)))
    assert [songs[0][key] for key in ("title", "reference", "plays")] == ["Amber", "AD-1", "1"]
    assert float(songs[0]["seconds"]) == approx(12, abs=1)
    assert [(row["station"], row["plays"]) for row in day.logged("--by", "station")] == [(ODD_NAME, 0), ("mute", 0), ("radio", 3)]
    assert [(row["day"], row["plays"]) for row in day.logged("--by", "day")] == [(middle[:10], 3)]
    assert "radio: earmark fixtures – Dune at 0:00" in reader("plays", "--log", day.log).out


def test_every_second_of_a_station_is_accounted_for(stories):
    day = stories.plain_day()
    rows = spans(day.logged("--all", "--station", "radio"), day.began, "kind")
    assert [row for row in rows if row[2] - row[1] > 5] == near(("play", 3, 15), ("silence", 15, 28), ("play", 28, 40),
                                                                ("play", 40, day.ended))
    assert all(later[1] <= earlier[2] + 0.01 for earlier, later in zip(rows, rows[1:]))


def test_the_server_and_its_page_show_the_stations(stories):
    day = stories.plain_day()
    assert [play["title"] for play in day.reply[1]["plays"]] == ["Amber", "Dune"] and day.refusal[0] == 400
    assert ODD_NAME in day.page and "No signal" in day.page
    assert {"earmark fixtures – Amber", "earmark fixtures – Birch", "Dead air"} <= set(day.bars)
    assert [(row["station"], row["title"]) for row in day.export] == [("radio", "Amber"), ("radio", "Dune")]
    samples = {(sample.name, sample.labels.get("station")): sample.value
               for family in text_string_to_metric_families(day.metrics) for sample in family.samples}
    assert [samples["earmark_station_up", name] for name in ("radio", ODD_NAME)] == [1, 0]
    assert (samples["earmark_station_plays_total", "radio"], samples["earmark_songs", None]) == (2, 4)


def test_a_killed_server_is_waited_for(stories):
    story = stories.server_dies()
    assert spans(story.logged(), story.began) == near(("Amber", 0, 12), ("Birch", story.back + 8, story.back + 18))
    assert sorted(play["title"] for play in story.printed) == ["Amber", "Birch"]
    assert story.gaps("outage") == near(("outage", 12, story.back))


def test_a_killed_monitor_loses_no_play_and_doubles_none(stories):
    story = stories.monitor_dies()
    assert story.after_kill == story.printed[:1]
    assert spans(story.printed, story.began) == spans(story.logged(), story.began) == near(("Amber", 0, 8), ("Cobalt", 8, 44))


def test_a_stall_moves_no_play(stories):
    story = stories.server_stalls()
    assert spans(story.printed, story.began) == near(("Amber", 6, 18), ("Birch", 21, 31)) and story.gaps("outage") == []


def test_hls_is_followed_across_a_restart_of_its_server(stories):
    story = stories.hls_server_dies()
    assert spans(story.logged(), story.began) == near(("Amber", 5, 15), ("Birch", 38, 48))
    [(_, start, end)] = story.gaps("outage")
    assert 15 < start < 20 and 23 < end < 38


def test_a_locked_log_loses_no_play(stories):
    story = stories.log_is_locked()
    assert spans(story.printed, story.began) == near(("Amber", 0, 14), ("Birch", 17, 40))
    assert story.printed == story.while_locked == story.logged()
    assert [gap for gap in story.gaps("outage") if gap[1] < 38] == []


@pytest.mark.skipif(not CAN_FAKE_TIME, reason="libfaketime cannot be loaded into this build")
def test_a_step_of_the_clock_neither_doubles_nor_drops_a_play(stories):
    story = stories.clock_steps()
    assert spans(story.printed, story.began) == near(("Amber", 3603, 3617), ("Birch", 20 - 3600, story.ended - 3600))
    assert story.logged() == story.printed[::-1] and story.gaps("outage") == []


def all_that_is_shown(earmark, log):
    shown = [reader("plays", "--log", log, "--format", form, *words).out
             for form in ("text", "json", "csv") for words in ([], ["--gaps"], ["--by", "station"])]
    with earmark.serving("--log", log) as server:
        return "\n".join(shown + [str(ask(server, path)) for path in ("/plays?from=1970-01-01", "/metrics")])


def test_no_secret_of_an_address_is_logged_or_shown(indexed, tmp_path):
    log = tmp_path / "plays.db"
    with WebFolder(tmp_path) as web:
        private = web.url.replace("//", "//SECRET:SECRET@")
        (tmp_path / "a.m3u").write_text(f"{private}/gone?key=SECRET\n")
        stations = [f"{private}/live?id=SECRET1", f"{private}/live?id=SECRET2", f"listed={web.url}/a.m3u?key=SECRET#SECRET"]
        with indexed.started("monitor", "--log", log, *stations, stderr=subprocess.STDOUT) as process:
            wait_until(lambda: len(reader("plays", "--log", log, "--gaps", status=None).out.splitlines()) == 3)
            process.terminate()
            said = process.stdout.read().decode()
    assert {"/live?id=SECRET1", "/live?id=SECRET2", "/gone?key=SECRET"} <= set(web.asked)
    shown = all_that_is_shown(indexed, log)
    assert "listed: outage" in said and "404" in shown and "SECRET" not in said + shown and b"SECRET" not in log.read_bytes()
    assert len(reader.json("plays", "--log", log, "--gaps", "--station", stations[0])) == 1
    assert "SECRET" not in indexed("monitor", "--log", log, "radio.example/live?key=SECRET", status=2).err


def test_the_secrets_in_an_old_log_are_not_shown_and_then_removed(indexed, tmp_path):
    log = tmp_path / "plays.db"
    with WebFolder(tmp_path) as web:
        with contextlib.closing(sqlite3.connect(log)) as database:
            database.executescript((ROOT / "tests/formats/log-1.sql").read_text().replace("127.0.0.1:8000", f"127.0.0.1:{web.port}"))
        address = f"http://SECRET:SECRET@127.0.0.1:{web.port}/amber.ogg?key=SECRET1"
        assert "SECRET" not in all_that_is_shown(indexed, log) and b"SECRET" in log.read_bytes()
        plays, totals = reader.json("plays", "--log", log), reader.json("plays", "--log", log, "--by", "station")
        assert sorted(row["plays"] for row in totals) == [0, 1, 1]
        [play] = reader.json("plays", "--log", log, "--station", address)
        with indexed.started("monitor", "--log", log, address, stderr=subprocess.DEVNULL) as process:
            wait_until(lambda: web.asked)
            process.terminate()
            assert process.wait() == 0
    assert b"SECRET" not in log.read_bytes() and reader.json("plays", "--log", log) == plays and play in plays
    assert [row["station"] for row in reader.json("plays", "--log", log, "--by", "station")] == [row["station"] for row in totals]


@pytest.mark.parametrize("words,cause", [(["monitor", "a=/etc/hosts"], "not an http://"), (["monitor"], "monitor needs"),
                                         (["monitor", "a=http://127.0.0.1:1/", "a=http://127.0.0.1:2/"], "two stations are called a"),
                                         (["plays"], "no such log"), (["plays", "--from", "soon"], "not a time")])
def test_a_slip_gets_its_cause_and_makes_no_log(indexed, tmp_path, words, cause):
    assert cause in (indexed if words[0] == "monitor" else reader)(*words, "--log", tmp_path / "plays.db", status=2).err
    assert list(tmp_path.iterdir()) == []


def test_a_library_is_not_taken_for_a_log(full):
    before = full.db.read_bytes()
    assert "not a log" in full("monitor", "http://127.0.0.1:1/", "--log", full.db, status=2).err and full.db.read_bytes() == before
