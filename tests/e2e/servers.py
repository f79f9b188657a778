"""Real servers on loopback, and the means to talk to earmark's own."""

import contextlib
import functools
import http.client
import http.server
import json
import os
import socket
import subprocess
import tempfile
import threading
import time
import urllib.parse
from pathlib import Path

import websocket

from driver import CLIPS, RATE, ROOT, Earmark, wait_until

TOKENS = {"EARMARK_CLIENT_TOKEN": "client", "EARMARK_TOKEN": "reader", "EARMARK_ADMIN_TOKEN": "admin"}
WITH_TOKENS = {**os.environ, **TOKENS}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def port_of(server):
    return urllib.parse.urlsplit(server.url).port


def ask(server, path, body=None, method=None, tls=None, **headers):
    kind, options = (http.client.HTTPSConnection, {"context": tls}) if tls else (http.client.HTTPConnection, {})
    with contextlib.closing(kind("127.0.0.1", port_of(server), timeout=120, **options)) as connection:
        connection.request(method or ("GET" if body is None else "POST"), path, body,
                           {name.replace("_", "-"): value for name, value in headers.items()})
        response = connection.getresponse()
        content = response.read()
    return response.status, json.loads(content) if response.headers["Content-Type"] == "application/json" else content


def hear_live(url, sound, **options):
    """What a server says to sound that comes over a WebSocket, in quarters of a second."""
    line = websocket.create_connection(f"{url.replace('http', 'ws', 1)}listen?rate={RATE}&token=client", 60, suppress_origin=True,
                                       http_no_proxy=["*"], **options)
    with contextlib.closing(line):
        for start in range(0, len(sound), RATE // 4):
            line.send_binary(sound[start:start + RATE // 4].astype("<f4").tobytes())
        line.send("end")
        return [json.loads(text) for text in iter(line.recv, "")]


@contextlib.contextmanager
def daemon(port, *words):
    with subprocess.Popen([str(word) for word in words], stdout=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: is_open(port))
            yield process
        finally:
            process.terminate()


def certificate(folder):
    subprocess.run("openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=earmark "
                   "-addext subjectAltName=IP:127.0.0.1".split(), cwd=folder, check=True, capture_output=True)
    return "--cert", folder / "cert.pem", "--key", folder / "key.pem"


@contextlib.contextmanager
def open_folder():
    """One that other users can enter, unlike pytest's."""
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o755)
        yield Path(name)


class WebFolder:
    """Serves files, and remembers which were asked for."""

    def __init__(self, folder):
        self.folder, self.port, self.asked, self.server = folder, free_port(), [], None
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        asked = self.asked

        class Handler(http.server.SimpleHTTPRequestHandler):
            def log_message(self, *_):
                asked.append(self.path)

        self.server = http.server.ThreadingHTTPServer(("127.0.0.1", self.port), functools.partial(Handler, directory=self.folder))
        threading.Thread(target=self.server.serve_forever, args=[0.05]).start()
        return self

    def __exit__(self, *_):
        self.server.shutdown()
        self.server.server_close()


class Icecast:
    def __init__(self, folder, burst=65535):
        self.port, self.process, self.sources = free_port(), None, []
        self.url = f"http://127.0.0.1:{self.port}"
        self.settings = folder / "icecast.xml"
        self.settings.write_text(f"""<icecast><hostname>127.0.0.1</hostname>
            <limits><sources>20</sources><burst-size>{burst}</burst-size><source-timeout>60</source-timeout></limits>
            <authentication><source-password>test</source-password></authentication>
            <listen-socket><port>{self.port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
            <paths><logdir>{folder}</logdir><webroot>{folder}</webroot><adminroot>{folder}</adminroot></paths>
            <logging><accesslog>-</accesslog><errorlog>-</errorlog></logging></icecast>""")

    def __enter__(self):
        self.process = subprocess.Popen(["icecast2", "-c", self.settings], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
                                        **({"user": 65534, "group": 65534} if os.geteuid() == 0 else {}))
        wait_until(self.answers)
        return self

    def answers(self):
        """An open port is not enough, as a connection that is made while it starts may be reset."""
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.port), 5) as line:
            line.sendall(b"GET /none HTTP/1.0\r\n\r\n")
            return line.recv(999).startswith(b"HTTP")

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        while self.sources:
            self.sources.pop().join()

    def play(self, mount, encoded, seconds, kind="audio/mpeg"):
        """Sends sound of a constant bit rate at its own pace, and returns the moment at which it starts."""
        line = socket.create_connection(("127.0.0.1", self.port))
        line.sendall(f"PUT /{mount} HTTP/1.1\r\nAuthorization: Basic c291cmNlOnRlc3Q=\r\nContent-Type: {kind}\r\n\r\n".encode())
        assert b" 200 " in line.recv(999)
        began, steps = time.time(), int(10 * seconds)

        def send():
            with line, contextlib.suppress(OSError):
                for step in range(steps):
                    time.sleep(max(0, began + (step + 1) / 10 - time.time()))
                    line.sendall(encoded[step * len(encoded) // steps: (step + 1) * len(encoded) // steps])

        self.sources.append(threading.Thread(target=send))
        self.sources[-1].start()
        return began


@contextlib.contextmanager
def pulse_audio(folder):
    """A PulseAudio server of our own, whose null sink is the microphone."""
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "XDG_RUNTIME_DIR": str(folder),
                   "PULSE_SERVER": f"unix:{folder}/pulse.sock", "DBUS_SESSION_BUS_ADDRESS": "disabled:", "JACK_NO_START_SERVER": "1"}
    (folder / ".asoundrc").write_text("pcm.!default { type pulse }\n")
    server = subprocess.Popen(["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "-L", "module-null-sink norewinds=1", "-L",
                               f"module-native-protocol-unix auth-anonymous=1 socket={folder}/pulse.sock"],
                              env=environment, stderr=subprocess.DEVNULL)
    players = []
    try:
        deadline = time.monotonic() + 20
        while subprocess.run(["pactl", "info"], env=environment, capture_output=True).returncode != 0:
            assert time.monotonic() < deadline
            time.sleep(0.1)
        yield environment, lambda path: players.append(subprocess.Popen(["paplay", path], env=environment))
    finally:
        for process in (*players, server):
            process.kill()
            process.wait()


class Postgres:
    def __init__(self, folder):
        self.folder, self.address, self.count = folder, None, 0

    def tool(self, verb):
        return subprocess.run([ROOT / "tools/postgres", verb, self.folder], check=True, stdout=subprocess.PIPE, text=True).stdout.strip()

    def start(self):
        self.address = self.tool("start")

    def stop(self):
        self.tool("stop")

    def new_database(self):
        self.count += 1
        psql(self.address, f"CREATE DATABASE music{self.count}")
        return f"{self.address.rpartition('/')[0]}/music{self.count}"


def psql(address, statement):
    return subprocess.run(["psql", "-XAtqc", statement, address], check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


@contextlib.contextmanager
def pgbouncer(address):
    """Gives the address of the same database behind a pool of sessions that take turns, one transaction each."""
    real, port = urllib.parse.urlsplit(address), free_port()
    with open_folder() as folder:
        (folder / "users").write_text(f'"{real.username}" "{real.password}"\n')
        (folder / "pgbouncer.ini").write_text(f"""[databases]\n* = host=127.0.0.1 port={real.port}
[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = scram-sha-256\nauth_file = {folder}/users
pool_mode = transaction\ndefault_pool_size = 4\nserver_round_robin = 1\n""")
        with subprocess.Popen(["/usr/sbin/pgbouncer", "-q", folder / "pgbouncer.ini"],
                              **({"user": 65534, "group": 65534} if os.geteuid() == 0 else {})) as process:
            try:
                wait_until(lambda: is_open(port))
                yield address.replace(f":{real.port}/", f":{port}/")
            finally:
                process.kill()


class Cluster(Earmark):
    def __init__(self, address, folder, stack):
        super().__init__(address)
        self.folder, self.stack, self.count = folder, stack, 0

    def node(self, shard="1/1", *words, cache=None, tls=None):
        self.count += 1
        cache = cache or self.folder / f"node{self.count}"
        with (self.folder / "nodes.log").open("a") as log:
            node = self.stack.enter_context(
                self.started("serve", "--json", "--port", 0, "--shard", shard, "--cache", cache, *words, stderr=log))
        node.url, node.cache = json.loads(node.stdout.readline())["url"], cache
        wait_until(lambda: ask(node, "/health", tls=tls)[0] == 200)
        return node

    def nodes(self, *shards):
        nodes = [self.node(shard) for shard in shards]
        self.wait_for_news(nodes)
        return nodes

    def wait_for_news(self, nodes):
        """Until every node has said that it is ready, and has had the time to hear so of the others."""
        def ready():
            return {node["url"] for node in self.json("cluster", status=None)[0]["nodes"] if node["ready"] and node["alive"]}

        wait_until(lambda: ready() >= {node.url for node in nodes})
        time.sleep(1.5)


def title(node, clip):
    status, answer = ask(node, "/identify", (CLIPS / clip).read_bytes())
    return (answer["match"] and answer["match"]["title"]) if status == 200 else answer
