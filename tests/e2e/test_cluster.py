"""A library on a real PostgreSQL, with real nodes."""

import concurrent.futures
import contextlib
import json
import os
import shutil
import signal
import sqlite3
import ssl
import subprocess
import threading
import time
import urllib.parse

import pytest
from pytest import approx

from driver import ALL, CLIPS, ROOT, SONGS, STRANGER, Earmark, cut, save, wait_until
from servers import ask, certificate, free_port, psql, title

TRUTH = {"clean.wav": "Amber", "noisy.flac": "Birch", "room.flac": "Cobalt", "short.flac": "Dune", "stranger.flac": None}


@contextlib.contextmanager
def under_load(node):
    """Every answer meanwhile must be right, and whole."""
    done, rounds = threading.Event(), []

    def load():
        while not done.is_set():
            for clip, wanted in TRUTH.items():
                status, answer = ask(node, "/identify", (CLIPS / clip).read_bytes())
                assert status == 200 and (answer["match"] or {}).get("title") == wanted and "partial" not in json.dumps(answer), answer
            rounds.append(1)

    def two_more_rounds():
        wanted = len(rounds) + 2
        wait_until(lambda: len(rounds) >= wanted or any(client.done() for client in clients), 90)

    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        clients = [pool.submit(load) for _ in range(2)]
        try:
            two_more_rounds()
            yield two_more_rounds
            two_more_rounds()
        finally:
            done.set()
        for client in clients:
            client.result()


def test_every_command_works_with_no_node(blank, music, tmp_path):
    assert "no such library" in blank("list", status=2).err
    shutil.copy(music / "amber.ogg", music / os.fsdecode(b"caf\xe9 'x'.ogg"))
    assert sorted(blank.statuses("index", music).values()) == ["added"] * 5 + ["copy"]
    assert blank.titles("EMBER") == ["Ember"] and blank.json("stats")[0]["songs"] == 6
    assert blank.match(CLIPS / "room.flac")["title"] == "Cobalt" and blank.json("scan", CLIPS / "noisy.flac")[0]["title"] == "Birch"
    assert [group["kind"] for group in blank.json("duplicates")] == ["same-bytes"]
    (tmp_path / "truth.csv").write_text(f"clip,song\n{CLIPS}/noisy.flac,birch.ogg\n{CLIPS}/stranger.flac,\n")
    blank("evaluate", "--manifest", tmp_path / "truth.csv", "--min-accuracy", 100)
    blank("backup", tmp_path / "saved.db")
    saved = Earmark(tmp_path / "saved.db")
    assert saved.json("list") == blank.json("list") and saved.json("check")[0]["ok"]
    moved = music.rename(tmp_path / "moved")
    blank("relocate", music, moved)
    (moved / "birch.ogg").unlink()
    assert blank.statuses("index", "--prune", moved)["birch.ogg"] == "removed"
    blank("remove", moved / "cobalt.ogg")
    assert blank.match(CLIPS / "room.flac", status=1) is None and blank.match(CLIPS / "short.flac")["path"] == str(moved / "dune.ogg")
    blank("restore", saved.db)
    assert blank.match(CLIPS / "room.flac")["title"] == "Cobalt" and blank.json("check")[0]["songs"] == 6
    assert "no node is running" in blank("cluster", status=2).err


def test_a_library_of_the_first_format_is_read_and_then_given_phases(cluster, indexed, tmp_path):
    def phases_in(db):
        with contextlib.closing(sqlite3.connect(db)) as database:
            return database.execute("SELECT bytes FROM phases ORDER BY bytes").fetchall()

    psql(cluster.db, "DROP TABLE earmark.phases; UPDATE earmark.format SET version = 1")
    assert cluster.match(CLIPS / "room.flac")["title"] == "Cobalt" and cluster.json("check")[0]["ok"]
    assert psql(cluster.db, "SELECT version FROM earmark.format") == "1"
    node = cluster.node()
    assert set(cluster.statuses("index", SONGS).values()) == {"unchanged"}
    cluster("backup", tmp_path / "saved.db")
    assert phases_in(tmp_path / "saved.db") == phases_in(indexed.db)
    wait_until(lambda: [phases_in(cache) for cache in node.cache.glob("*.db")] == [phases_in(indexed.db)])


@pytest.mark.parametrize("count", [1, 2, 4])
def test_shards_answer_as_one_file_does(cluster, indexed, tmp_path, count):
    nodes = cluster.nodes(*(f"{shard + 1}/{count}" for shard in range(count)))
    expected = [answer["match"] and {**answer["match"], "confidence": approx(answer["match"]["confidence"], abs=0.01)}
                for answer in indexed.json("identify", CLIPS, status=1)]
    assert [answer["match"] for answer in cluster.json("identify", CLIPS, status=1)] == expected
    assert [ask(nodes[-1], "/identify", clip.read_bytes())[1]["match"] for clip in sorted(CLIPS.iterdir())] == expected
    show = save(tmp_path / "show.wav", cut("dune", 0, 9), cut("ember", 9, 9))
    assert [play["title"] for play in cluster.json("scan", show)] == ["Dune", "Ember"]
    assert list((tmp_path / "cache").rglob("*.db")) == []
    cluster("index", STRANGER)
    wait_until(lambda: [title(node, "stranger.flac") for node in nodes] == ["Fjord"] * count)
    cluster("remove", STRANGER)
    wait_until(lambda: [title(node, "stranger.flac") for node in nodes] == [None] * count)


def test_replicas_may_die_freeze_and_lose_their_caches(cluster):
    front, *replicas = cluster.nodes("1/2", "2/2", "2/2", "2/2")
    with under_load(front) as carry_on:
        replicas[0].kill()
        carry_on()
        replicas[1].send_signal(signal.SIGSTOP)
        carry_on()
        replicas[1].send_signal(signal.SIGCONT)
        cluster.wait_for_news(replicas[1:])
        shutil.rmtree(replicas[2].cache)
        carry_on()
        wait_until(lambda: list(replicas[2].cache.glob("*.db")) and ask(replicas[2], "/health")[0] == 200)
        cluster.wait_for_news(replicas[1:])
        replicas[1].terminate()
        assert replicas[1].wait(60) == 0


def test_the_number_of_shards_changes_under_load(cluster):
    old = cluster.nodes("1/2", "2/2")
    with under_load(old[0]) as carry_on:
        new = cluster.nodes("1/3")
        assert "shard 2/3 has no node" in cluster("cluster", status=2).err
        with under_load(new[0]):
            new += cluster.nodes("2/3", "3/3")
            old[1].terminate()
            carry_on()
    old[0].terminate()
    wait_until(lambda: cluster.json("cluster", status=None)[0]["shards"] == [{"shard": k, "shards": 3, "nodes": 1} for k in (1, 2, 3)])


def test_a_lost_shard_makes_an_answer_partial_and_a_miss_an_error(cluster):
    first, second = cluster.nodes("1/2", "2/2")
    second.kill()
    second.wait()
    replies = {clip: ask(first, "/identify", (CLIPS / clip).read_bytes()) for clip in TRUTH}
    assert {status for status, _ in replies.values()} == {200, 503} and replies["stranger.flac"][0] == 503
    for clip, (status, answer) in replies.items():
        if status == 200:
            assert answer["match"]["title"] == TRUTH[clip] and answer["partial"] is True
            assert cluster.json("identify", CLIPS / clip)[0]["partial"] is True
        else:
            assert "shard 2 of 2 is out of reach" in answer["error"]
    for verb in ("identify", "scan"):
        assert "shard 2 of 2 is out of reach" in cluster(verb, CLIPS / "stranger.flac", status=2).err
    wait_until(lambda: "shard 2/2 has no node" in cluster("cluster", status=None).err)


def test_searches_outlast_postgresql_and_all_recovers(cluster, postgres):
    nodes = cluster.nodes("1/2", "2/2")
    cluster("identify", CLIPS / "clean.wav")
    with under_load(nodes[0]):
        postgres.stop()
        try:
            assert "PostgreSQL is out of reach" in cluster("index", STRANGER, status=2).err
            time.sleep(6)  # past the leases
            assert cluster.match(CLIPS / "noisy.flac")["title"] == "Birch"
        finally:
            postgres.start()
    cluster.wait_for_news(nodes)
    cluster("index", STRANGER)
    wait_until(lambda: [title(node, "stranger.flac") for node in nodes] == ["Fjord"] * 2)
    log = (cluster.folder / "nodes.log").read_text()
    assert "out of reach" in log and "in step again" in log and urllib.parse.urlsplit(cluster.db).password not in log


def test_a_node_is_not_healthy_until_it_has_caught_up(cluster):
    with subprocess.Popen(["psql", "-XAtq", cluster.db], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as holder:
        holder.stdin.write("BEGIN; LOCK earmark.peaks; SELECT 1;\n")
        holder.stdout.readline()
        with cluster.serving() as node:
            assert ask(node, "/health")[0] == 503 and ask(node, "/identify", (CLIPS / "clean.wav").read_bytes())[0] == 503
            holder.stdin.close()
            wait_until(lambda: ask(node, "/health")[0] == 200)
            assert title(node, "clean.wav") == "Amber"


def test_a_change_that_commits_late_is_not_skipped(cluster):
    [node] = cluster.nodes("1/1")
    with subprocess.Popen(["psql", "-XAtq", cluster.db], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as slow:
        slow.stdin.write("BEGIN; DELETE FROM earmark.files WHERE title = 'Amber'; SELECT 1;\n")  # takes the lower id
        slow.stdout.readline()
        with cluster.started("index", STRANGER) as quick:
            time.sleep(2)
            slow.communicate("COMMIT;\n")
            assert quick.wait(60) == 0
    wait_until(lambda: title(node, "stranger.flac") == "Fjord")
    assert title(node, "clean.wav") is None


def test_many_machines_index_into_a_new_library_at_once(blank, many):
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        runs = list(pool.map(lambda _: blank.json("index", SONGS, many), range(3)))
    assert sum(row["status"] == "added" for run in runs for row in run) == 45 == blank.json("check")[0]["songs"]


def test_a_killed_workers_files_are_done_by_another_once(blank, many):
    assert blank.json("index", "--queue", many) == [{"queued": 40}] and blank.titles() == []
    with blank.started("work", "--json", "--jobs", 2) as doomed:
        output = doomed.stdout.readline()
        doomed.kill()
        rows = [json.loads(line) for line in (output + doomed.stdout.read()).splitlines()]
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        rows += sum(pool.map(lambda _: blank.json("work"), range(2)), [])
    added = [row["path"] for row in rows if row["status"] == "added"]
    assert len(added) == len(set(added)) >= 38 and {row["path"] for row in rows} == set(map(str, many.iterdir()))
    assert psql(blank.db, "SELECT count(*) FROM earmark.songs UNION ALL SELECT count(*) FROM earmark.jobs").split() == ["40", "0"]
    assert blank.json("index", "--queue", many)[-1] == {"queued": 0}


def test_nodes_need_the_token_and_speak_tls(cluster, tmp_path):
    secured = ("--token", "se+cret", *certificate(tmp_path))
    tls = ssl.create_default_context(cafile=tmp_path / "cert.pem")
    nodes = [cluster.node(shard, *secured, tls=tls) for shard in ("1/2", "2/2")]
    cluster.wait_for_news(nodes)
    assert nodes[0].url.startswith("https://") and ask(nodes[0], "/shard", b"x", tls=tls)[0] == 401
    assert ask(nodes[0], "/shard", b"x", tls=tls, Authorization="Bearer se+cret")[0] == 422
    for clip, wanted in list(TRUTH.items())[:2]:
        _, answer = ask(nodes[0], "/identify", (CLIPS / clip).read_bytes(), tls=tls, Authorization="Bearer se+cret")
        assert answer["match"]["title"] == wanted
    assert "$EARMARK_TOKEN" in cluster("identify", CLIPS / "clean.wav", status=2).err
    trusted = {**os.environ, "EARMARK_TOKEN": "se+cret"}
    assert cluster.match(CLIPS / "clean.wav", env=trusted)["title"] == "Amber"
    for node in nodes:
        node.send_signal(signal.SIGSTOP)
    psql(cluster.db, "UPDATE earmark.nodes SET key_digest = convert_to(repeat('A', 43) || '=', 'UTF8'); ALTER TABLE earmark.nodes "
                     "ADD CHECK (key_digest LIKE 'AAAA%')")
    for node in nodes:
        node.send_signal(signal.SIGCONT)
    assert "public key does not match" in cluster("identify", CLIPS / "clean.wav", env=trusted, status=2).err


def test_no_password_is_ever_shown(cluster):
    password = urllib.parse.urlsplit(cluster.db).password
    [node] = cluster.nodes("1/1")
    shown = [str(ask(node, route)) for route in ("/stats", "/metrics", "/health")] + [str(path) for path in node.cache.iterdir()]
    runs = [cluster(*words, status=None) for words in (["stats"], ["stats", "--json"], ["cluster"], ["check"], ["index", SONGS],
                                                       ["backup", cluster.db], ["stats", cluster.db], ["merge", cluster.db])]
    closed = f"127.0.0.1:{free_port()}"
    runs += [Earmark(address)("list", status=2) for address in (
        cluster.db + "absent", f"postgresql://me:{password}@{closed}/a", f"postgres://{closed}/a?password={password}",
        f"postgresql://me:{password}%zz@{closed}/a", f"postgresql://me:a@{password}@{closed}/a", f"postgresql://me:a/{password}@{closed}")]
    assert [text for text in shown + [run.out + run.err for run in runs] if password in text] == []


def test_a_cache_of_another_history_is_thrown_away(cluster):
    [node] = cluster.nodes("1/1")
    psql(cluster.db, "SET client_min_messages = error; DROP SCHEMA earmark CASCADE")
    cluster("index", STRANGER)
    wait_until(lambda: title(node, "stranger.flac") == "Fjord")
    assert title(node, "clean.wav") is None and cluster.titles() != ALL


def test_one_command_starts_a_cluster():
    output = subprocess.run([ROOT / "tools/cluster"], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, check=True, text=True).stdout
    assert output.count(" ready ") == 4 and "Birch at 0:21" in output
