"""PostgreSQL as people run it: pooled, with narrow roles, restored from dumps, and for years."""

import concurrent.futures
import signal
import subprocess
import urllib.parse

import pytest

from driver import ALL, CLIPS, SONGS, STRANGER, wait_until
from servers import Cluster, ask, pgbouncer, psql, title


def as_role(cluster, *grants):
    """The same database, for a new role that may do only what `grants` say of {role}."""
    real = urllib.parse.urlsplit(cluster.db)
    role = f"user_of_{real.path[1:]}"
    psql(cluster.db, "; ".join(["CREATE ROLE {role} LOGIN PASSWORD 'word'", *grants]).format(role=role))
    return Cluster(f"postgresql://{role}:word@127.0.0.1:{real.port}{real.path}", cluster.folder, cluster.stack)


def test_all_works_behind_a_pooler_and_leaves_its_sessions_as_they_were(blank, indexed, tmp_path):
    with pgbouncer(blank.db) as address:
        with concurrent.futures.ThreadPoolExecutor(4) as pool:  # so that there are several sessions
            list(pool.map(lambda _: psql(address, "SELECT pg_sleep(0.5)"), range(4)))
        pooled = Cluster(address, tmp_path, blank.stack)
        pooled("merge", indexed.db)
        assert pooled.titles() == ALL and pooled.match(CLIPS / "clean.wav")["title"] == "Amber"
        nodes = pooled.nodes("1/2", "2/2")
        pooled("index", "--queue", STRANGER)
        assert pooled.statuses("work") == {"fjord.ogg": "added"}
        wait_until(lambda: title(nodes[0], "stranger.flac") == "Fjord")
        pooled("backup", tmp_path / "saved.db")
        pooled("restore", indexed.db)
        assert pooled.json("check")[0]["songs"] == pooled.json("stats")[0]["songs"] == 5
        assert {psql(address, "SHOW search_path") for _ in range(8)} == {'"$user", public'}
        assert (tmp_path / "nodes.log").read_text() == ""


@pytest.mark.parametrize("setting", ["off", "on"])
def test_a_role_that_may_only_read_searches_and_serves(cluster, tmp_path, setting):
    reader = as_role(cluster, "GRANT USAGE ON SCHEMA earmark TO {role}", "GRANT SELECT ON ALL TABLES IN SCHEMA earmark TO {role}",
                     "ALTER ROLE {role} SET default_transaction_read_only = " + setting)
    assert reader.titles() == ALL and reader.match(CLIPS / "clean.wav")["title"] == "Amber"
    assert reader.json("check")[0]["songs"] == reader.json("stats")[0]["songs"] == reader.json("backup", tmp_path / "saved.db")[0]["songs"]
    assert ("read-only" if setting == "on" else "permission denied") in reader("index", STRANGER, status=2).err
    node = reader.node()
    cluster("index", STRANGER)
    wait_until(lambda: title(node, "stranger.flac") == "Fjord")
    other = cluster.node()
    other_url = wait_until(lambda: [each["url"] for each in reader.json("cluster", status=None)[0]["nodes"]])
    [said] = wait_until(lambda: (tmp_path / "nodes.log").read_text().splitlines())
    assert other_url == [other.url] and "other nodes will not call this one" in said


def test_a_role_that_may_not_create_a_schema_uses_the_one_it_is_given(blank, indexed):
    owner = as_role(blank)
    assert "CREATE SCHEMA earmark AUTHORIZATION" in owner("merge", indexed.db, status=2).err
    psql(blank.db, f"CREATE SCHEMA earmark AUTHORIZATION {urllib.parse.urlsplit(owner.db).username}")
    owner("merge", indexed.db)
    assert owner.titles() == ALL


def test_a_role_that_may_create_nothing_changes_the_library(cluster):
    writer = as_role(cluster, "GRANT USAGE ON SCHEMA earmark TO {role}", "GRANT USAGE, UPDATE ON ALL SEQUENCES IN SCHEMA earmark TO {role}",
                     "GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA earmark TO {role}",
                     "REVOKE DELETE ON earmark.changes FROM {role}")
    churn(cluster)
    writer("index", STRANGER)
    writer("remove", SONGS)
    assert writer.titles() == ["Fjord"]
    psql(cluster.db, "DROP TABLE earmark.phases; UPDATE earmark.format SET version = 1")
    assert "as the owner" in writer("index", SONGS, status=2).err and writer.titles() == ["Fjord"]


def test_a_restored_dump_takes_the_place_of_what_a_node_remembers(cluster, tmp_path):
    def restore(*words):
        subprocess.run(["pg_restore", "-d", cluster.db, *words, tmp_path / "dump"], check=True)

    subprocess.run(["pg_dump", "-Fc", "-f", tmp_path / "dump", cluster.db], check=True)
    cluster("remove", SONGS / "amber.ogg")
    cluster("index", STRANGER)
    node = cluster.node()
    assert title(node, "clean.wav") is None and cluster.match(CLIPS / "clean.wav", status=1) is None
    psql(cluster.db, "SET client_min_messages = error; DROP SCHEMA earmark CASCADE")
    wait_until(lambda: ask(node, "/health")[0] == 503)
    restore("--section", "pre-data")
    restore("--data-only", "-t", "format", "-t", "settings", "-t", "changes")
    assert "being restored" in cluster("identify", CLIPS / "clean.wav", status=2).err
    assert "being restored" in cluster("index", STRANGER, status=2).err
    assert ask(node, "/identify", (CLIPS / "clean.wav").read_bytes())[0] == 503
    restore("--clean", "--if-exists")
    wait_until(lambda: ask(node, "/health")[0] == 200)
    assert [title(node, clip) for clip in ("clean.wav", "stranger.flac")] == ["Amber", None]


def churn(cluster):
    psql(cluster.db, "DO $$ BEGIN FOR i IN 1..900 LOOP UPDATE earmark.files SET size = size WHERE title != 'Birch'; END LOOP; END $$")


def test_changes_are_pruned_and_no_cache_misses_one(cluster):
    def changes():
        return int(psql(cluster.db, "SELECT count(*) FROM earmark.changes"))

    cluster("index", STRANGER)
    assert cluster.match(CLIPS / "clean.wav")["title"] == "Amber"  # this cache's place is the change of a song that stays
    [node] = cluster.nodes("1/1")
    node.send_signal(signal.SIGSTOP)
    cluster("remove", SONGS / "amber.ogg")
    churn(cluster)
    cluster("index", STRANGER)
    assert changes() > 3600  # a node has yet to read them
    node.send_signal(signal.SIGCONT)
    wait_until(lambda: cluster.json("cluster", status=None)[0]["nodes"][0]["lag"] == 0)
    cluster("index", STRANGER)
    assert changes() == 1006
    for each in node, cluster.node():
        assert [title(each, clip) for clip in ("clean.wav", "noisy.flac")] == [None, "Birch"]
        each.terminate()
        assert each.wait(60) == 0
    assert cluster.match(CLIPS / "clean.wav", status=1) is None and cluster.match(CLIPS / "noisy.flac")["title"] == "Birch"
