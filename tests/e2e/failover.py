"""Run by tools/failover, as it needs Patroni and etcd."""

import concurrent.futures
import contextlib
import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

from driver import CLIPS, SONGS, Earmark, cut, save, wait_until
from servers import ask, free_port, is_open, open_folder, psql

AS_POSTGRES = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}


@contextlib.contextmanager
def running(folder, name, *command):
    with (folder / f"{name}.log").open("w") as log, subprocess.Popen(command, stdout=log, stderr=log, cwd=folder, **AS_POSTGRES) as process:
        try:
            yield process
        finally:
            process.terminate()


def etcd(folder, port):
    client, peer = f"http://127.0.0.1:{port}", f"http://127.0.0.1:{free_port()}"
    return running(folder, "etcd", "etcd", f"--listen-client-urls={client}", f"--advertise-client-urls={client}",
                   f"--listen-peer-urls={peer}", f"--initial-advertise-peer-urls={peer}", f"--initial-cluster=default={peer}")


def patroni(folder, port, etcd_port):
    rest, here = f"127.0.0.1:{free_port()}", f"127.0.0.1:{port}"
    (folder / f"{port}.yaml").write_text(json.dumps({
        "scope": "earmark", "name": f"server{port}", "restapi": {"listen": rest, "connect_address": rest},
        "etcd3": {"host": f"127.0.0.1:{etcd_port}"}, "watchdog": {"mode": "off"},
        "bootstrap": {"dcs": {"ttl": 20, "loop_wait": 2, "retry_timeout": 3, "synchronous_mode": True},
                      "pg_hba": ["host all all 127.0.0.1/32 md5", "host replication all 127.0.0.1/32 md5"]},
        "postgresql": {"listen": here, "connect_address": here, "data_dir": str(folder / str(port)),
                       "pgpass": str(folder / f"{port}.pgpass"),
                       "bin_dir": str(max(Path("/usr/lib/postgresql").glob("*/bin"))), "parameters": {"unix_socket_directories": ""},
                       "authentication": {"superuser": {"username": "earmark", "password": "test"},
                                          "replication": {"username": "copier", "password": "test"}}}}))
    return running(folder, port, "patroni", f"{port}.yaml")


def has_synchronous_standby(port):
    asked = subprocess.run(["psql", "-XAtc", "SELECT sync_state FROM pg_stat_replication",
                            f"postgresql://earmark:test@127.0.0.1:{port}/postgres"], capture_output=True)
    return asked.stdout == b"sync\n"


def test_no_reported_song_is_lost_with_the_primary(tmp_path):
    sound, reported, interrupted = cut("fjord"), [], []
    for number in range(400):
        (tmp_path / str(number % 2)).mkdir(exist_ok=True)
        save(tmp_path / f"{number % 2}/{number}.wav", sound[100 * number:][:400_000])

    def write(folder):
        with earmark.started("index", "--json", "--jobs", 1, folder, stderr=subprocess.PIPE) as writer:
            for line in writer.stdout:
                reported.append(json.loads(line)["path"])
            interrupted.append((writer.wait(), b"PostgreSQL is out of reach" in writer.stderr.read()))

    with open_folder() as folder, contextlib.ExitStack() as stack, concurrent.futures.ThreadPoolExecutor(3) as pool:
        if AS_POSTGRES:
            shutil.chown(folder, "postgres")
        etcd_port, ports = free_port(), [free_port(), free_port()]
        stack.enter_context(etcd(folder, etcd_port))
        wait_until(lambda: is_open(etcd_port))
        primary = stack.enter_context(patroni(folder, ports[0], etcd_port))
        wait_until(lambda: is_open(ports[0]))
        stack.enter_context(patroni(folder, ports[1], etcd_port))
        wait_until(lambda: has_synchronous_standby(ports[0]), 120)
        time.sleep(5)  # until Patroni has noted that in etcd
        earmark = Earmark(f"postgresql://earmark:test@127.0.0.1:{ports[0]},127.0.0.1:{ports[1]}/postgres")
        earmark("index", SONGS)
        node = stack.enter_context(earmark.serving("--cache", tmp_path / "cache"))
        wait_until(lambda: ask(node, "/health")[0] == 200)

        writers = [pool.submit(write, tmp_path / name) for name in "01"]
        wait_until(lambda: len(reported) > 100)
        postmaster = (folder / f"{ports[0]}/postmaster.pid").read_text().split()[0]
        doomed = [primary.pid, postmaster, *Path(f"/proc/{postmaster}/task/{postmaster}/children").read_text().split()]
        for process in doomed:
            os.kill(int(process), signal.SIGKILL)
        killed_at = time.monotonic()
        for writer in writers:
            writer.result()
        assert interrupted == [(2, True)] * 2

        def promoted():
            assert ask(node, "/identify", (CLIPS / "clean.wav").read_bytes())[1]["match"]["title"] == "Amber"
            return earmark("list", status=None).returncode == 0

        wait_until(promoted, 120)
        print(f"\n{len(reported)} songs were reported, and the standby took over after {time.monotonic() - killed_at:.0f} s")
        assert psql(f"postgresql://earmark:test@127.0.0.1:{ports[1]}/postgres", "SELECT pg_is_in_recovery()") == "f"
        assert set(reported) <= {song["path"] for song in earmark.json("list")}
        earmark("index", tmp_path / "0", tmp_path / "1")
        assert earmark.json("check")[0]["songs"] == 405
        wait_until(lambda: earmark.json("cluster", status=None)[0]["nodes"][0]["lag"] == 0)
