"""What a monitor tells other programs, what it keeps, and its reports by zone. The stories run at once, in real time."""

import base64
import contextlib
import hashlib
import hmac
import http.client
import http.server
import json
import signal
import sqlite3
import subprocess
import threading
from datetime import datetime, timezone

import pytest
from pytest import approx
from selenium.webdriver.support.ui import WebDriverWait

from browser import chromium
from driver import ROOT, SONGS, cut, save, talk, wait_until
from openapi import check_reply
from servers import WITH_TOKENS, Icecast, daemon, free_port, port_of, pulse_audio
from stories import near, reader, rows_in, sleep_until, spans, told

KEY = bytes(range(32))
SECRETS = {"EARMARK_WEBHOOK_SECRET": base64.b64encode(KEY).decode(), "EARMARK_LISTENBRAINZ_TOKEN": "mine"}


@contextlib.contextmanager
def inbox():
    """Keeps what is posted while its `status` is 200."""
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            body, status = self.rfile.read(int(self.headers["Content-Length"])), server.status
            (server.taken if status == 200 else server.refused).append((self.path, self.headers, body))
            self.send_response(status)
            self.send_header("Content-Length", 0)
            self.end_headers()

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.status, server.taken, server.refused, server.url = 200, [], [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            yield server
        finally:
            server.shutdown()


def streamed_events(server, count, **headers):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port_of(server), timeout=30)) as connection:
        connection.request("GET", "/events?after=0", headers=headers)
        lines = (line for line in connection.getresponse() if line.startswith(b"data: "))
        return [json.loads(next(lines)[6:]) for _ in range(count)]


def told_of(events):
    return [(event["type"], event["data"].get("title") or event["data"]["station"]) for event in events]


def business(story):
    """Two stations and then two others, a song that arrives late, and a webhook that is down until the monitor has been killed."""
    sound, listing = story.encoded(cut("amber", 0, 12), talk(3), cut("dune", 5, 12), talk(33)), story.folder / "stations.csv"
    words = ("--stations", listing, "--keep", "7d", "--webhook")
    with Icecast(story.folder) as icecast, inbox() as story.hook:
        listing.write_text(f"name,url\nradio,{icecast.url}/a\nold,{icecast.url}/absent\n")
        story.hook.status, story.began = 503, icecast.play("a", *sound)
        with story.monitoring(*words, story.hook.url, stop=signal.SIGKILL, env={**WITH_TOKENS, **SECRETS}) as process:
            sleep_until(story.began + 6)
            listing.write_text(f"name,url\nnew,{icecast.url}/a\nradio,{icecast.url}/a\n")
            story.printed += [json.loads(process.stdout.readline()) for _ in range(2)]
            sleep_until(story.began + 30)
            wait_until(lambda: rows_in(f"{story.log}-air", "SELECT sum(frames) > 1800 FROM air WHERE station = 'radio'") == [(1,)])
        story.hook.status = 200
        with story.monitoring(*words, story.hook.url, env={**WITH_TOKENS, **SECRETS}):
            wait_until(lambda: len(story.hook.taken) >= 5)
    story.earmark("index", SONGS / "dune.ogg")
    story.rescans = [story.earmark.json("rescan", "--log", story.log, "--station", "radio") for _ in range(2)]
    with story.earmark.serving("--log", story.log) as server:
        story.streamed, story.resumed = streamed_events(server, 5), streamed_events(server, 1, **{"Last-Event-ID": "2"})
        for event in story.streamed:
            check_reply(server, "/events", 200, event)


def room(story):
    """A whole record, and too little of another to count as a listen."""
    sound = save(story.folder / "room.wav", cut("amber", 0, 26), cut("birch", 0, 8), talk(30))
    with pulse_audio(story.folder) as (environment, play), inbox() as story.scrobbles:
        with story.monitoring("room=microphone:", "--listenbrainz", story.scrobbles.url, env={**environment, **SECRETS}) as process:
            wait_until(lambda: subprocess.run(["pactl", "list", "short", "source-outputs"], env=environment, capture_output=True).stdout)
            play(sound)
            story.began = datetime.now().timestamp()
            story.printed += [json.loads(process.stdout.readline()) for _ in range(2)]


def home(story):
    """The station goes down and comes back, and the broker is there only from the middle of its first play."""
    port, icecast, sound = free_port(), Icecast(story.folder), story.encoded(cut("amber", 0, 30))
    (story.folder / "broker.conf").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\nlog_dest none\n")

    def retained():
        lines = subprocess.run(f"mosquitto_sub -h 127.0.0.1 -p {port} -t # -v -W 1".split(), capture_output=True, text=True).stdout
        return dict(line.split(" ", 1) for line in lines.splitlines())

    with contextlib.ExitStack() as stack:
        with icecast:
            story.began = icecast.play("a", *sound)
            monitor = stack.enter_context(story.monitoring(f"radio={icecast.url}/a", "--mqtt", f"mqtt://127.0.0.1:{port}"))
            sleep_until(story.began + 5)
            monitor.send_signal(signal.SIGSTOP)  # so that it cannot speak before anyone listens
            stack.enter_context(daemon(port, "/usr/sbin/mosquitto", "-c", story.folder / "broker.conf"))
            words = f"stdbuf -oL mosquitto_sub -d -h 127.0.0.1 -p {port} -t earmark/events -W 90".split()
            listener = stack.enter_context(subprocess.Popen(words, stdout=subprocess.PIPE, text=True))
            stack.callback(listener.kill)
            next(line for line in listener.stdout if line.startswith("Subscribed"))
            monitor.send_signal(signal.SIGCONT)
            events = (json.loads(line) for line in listener.stdout if line.startswith("{"))
            story.events = [next(events)]
            story.retained = wait_until(lambda: "Amber" in (topics := retained()).get("earmark/radio/state", "") and topics)
        story.events.append(next(events))
        with icecast:
            icecast.play("a", *story.encoded(talk(30)))
            story.events.append(next(event for event in events if event["type"].startswith("station")))


@pytest.fixture(scope="module")
def stories():
    with told([business, room, home]) as stories:
        yield stories


def test_a_webhook_that_was_down_gets_every_event_signed_after_a_restart(stories):
    story = stories.business()
    events = [json.loads(body) for _, _, body in story.hook.taken]
    assert told_of(event for event in events if event["data"]["station"] == "radio")[:2] == [("play.started", "Amber"),
                                                                                             ("play.ended", "Amber")]
    assert ("station.down", "old") in told_of(events) and len({event["id"] for event in events}) == len(events)
    assert {headers["webhook-id"] for _, headers, _ in story.hook.refused} == {events[0]["id"]}
    for (_, headers, body), event in zip(story.hook.taken, events):
        digest = hmac.digest(KEY, f"{event['id']}.{headers['webhook-timestamp']}.".encode() + body, hashlib.sha256)
        assert headers["webhook-signature"] == "v1," + base64.b64encode(digest).decode()
    assert story.streamed == events[:5] and story.resumed == events[2:3]


def test_stations_change_without_a_gap_for_the_others(stories):
    story = stories.business()
    assert [gap for gap in story.logged("--gaps", "--station", "radio") if spans([gap], story.began, "kind")[0][1] < 25] == []
    assert [play["title"] for play in story.logged("--station", "new")] == ["Amber"]
    assert rows_in(story.log, "SELECT state FROM stations WHERE name = 'old'") == [("removed",)]


def test_a_late_song_is_found_in_the_kept_air_once(stories):
    story = stories.business()
    assert [spans(found, story.began) for found in story.rescans] == [near(("Dune", 15, 27)), []]
    assert spans(story.logged("--station", "radio"), story.began) == near(("Amber", 0, 12), ("Dune", 15, 27))
    [total] = story.logged("--by", "station,song", "--song", "AD-1", "--station", "radio", "--tz", "Europe/Berlin")
    assert (total["title"], total["plays"]) == ("Amber", 1) and total["heard"] > 25


def test_a_room_is_scrobbled_by_the_rules_of_a_listen(stories):
    story = stories.room()
    assert {(path, headers["Authorization"]) for path, headers, _ in story.scrobbles.taken} == {("/1/submit-listens", "Token mine")}
    posts = [json.loads(body) for _, _, body in story.scrobbles.taken]
    assert sorted((post["listen_type"], post["payload"][0]["track_metadata"]["track_name"]) for post in posts) == [
        ("playing_now", "Amber"), ("playing_now", "Birch"), ("single", "Amber")]
    assert [post["payload"][0]["listened_at"] for post in posts if "listened_at" in post["payload"][0]] == [approx(story.began, abs=3)]


def test_home_assistant_discovers_a_station_and_hears_of_it(stories):
    story = stories.home()
    assert told_of(story.events) == [("play.started", "Amber"), ("station.down", "radio"), ("station.up", "radio")]
    sensor = json.loads(story.retained["homeassistant/sensor/earmark_radio/playing/config"])
    assert story.retained[sensor["availability_topic"]] == "online"
    assert json.loads(story.retained[sensor["state_topic"]]).items() >= {"title": "Amber", "up": True}.items()


@pytest.fixture
def spring(tmp_path):
    """A log of format 2, from around the day on which Berlin's clocks went forward, with an outage of three seconds."""
    with contextlib.closing(sqlite3.connect(tmp_path / "plays.db")) as database:
        database.executescript((ROOT / "tests/formats/log-2.sql").read_text())
    return tmp_path / "plays.db"


def test_days_are_those_of_the_zone_also_when_the_clocks_change(spring):
    def days(*words):
        rows = reader.json("plays", "--log", spring, "--by", "day", "--from", "2026-03-29", "--to", "2026-03-31", *words)
        return [(row["day"], row["plays"], row["heard"], row["unheard"]) for row in rows]

    assert days("--tz", "Europe/Berlin") == [("2026-03-29", 2, 23 * 3600 - 3, 3), ("2026-03-30", 1, 24 * 3600, 0)]
    assert days() == [("2026-03-29", 2, 24 * 3600 - 3, 3), ("2026-03-30", 0, 24 * 3600, 0)]
    assert "Mars/Olympus" in reader("plays", "--log", spring, "--tz", "Mars/Olympus", status=2).err


def test_a_short_outage_shows_beside_a_play(indexed, spring, tmp_path):
    noon = datetime(2026, 3, 29, 12, tzinfo=timezone.utc).astimezone()
    with indexed.serving("--log", spring) as server, chromium(tmp_path) as browser:
        browser.get(server.url + "stations.html")
        browser.execute_script(f"day.value = '{noon:%Y-%m-%d}'; day.onchange()")
        mark = WebDriverWait(browser, 20, 0.1).until(lambda _: browser.execute_script("""
            const mark = document.querySelector('.outage'), box = mark?.getBoundingClientRect();
            return mark && [box.width, document.elementFromPoint(box.x + 1, box.y + 9) === mark];"""))
        assert mark == [4, True] and "1 outage" in browser.find_element("id", "stations").text
