"""The configurations in packaging, under the real programs."""

import contextlib
import http.client
import json
import re
import ssl
from types import SimpleNamespace

import pytest
from selenium.webdriver.support.ui import WebDriverWait

from browser import chromium
from driver import CLIPS, ROOT, STRANGER, cut, save
from servers import WITH_TOKENS, ask, certificate, daemon, free_port, hear_live, open_folder, port_of

CLIP = (CLIPS / "clean.wav").read_bytes()


def nginx(folder, shipped, port):
    temporary = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(f"daemon off; pid {folder}/pid; error_log stderr; events {{}}"
                                       f"http {{ access_log off; {temporary}\n{shipped('nginx.conf')} }}")
    return daemon(port, "/usr/sbin/nginx", "-e", "stderr", "-c", folder / "nginx.conf")


def haproxy(folder, shipped, port):
    (folder / "cert-and-key.pem").write_text((folder / "cert.pem").read_text() + (folder / "key.pem").read_text())
    (folder / "haproxy.cfg").write_text(f"global\n  maxconn 100\n{shipped('haproxy.cfg')}")
    return daemon(port, "/usr/sbin/haproxy", "-db", "-f", folder / "haproxy.cfg")


@pytest.fixture(params=[nginx, haproxy])
def proxy(request, full, tmp_path):
    with open_folder() as folder, full.serving("--trust-proxy", "127.0.0.1", "--uploads", tmp_path / "uploads", env=WITH_TOKENS) as server:
        def shipped(name):
            text = (ROOT / "packaging" / name).read_text().replace(":8080", f":{port_of(server)}")
            return re.sub("/etc/ssl/earmark|/var/log/nginx", str(folder), re.sub(":?443", f"127.0.0.1:{port}", text))

        port = free_port()
        certificate(folder)
        with request.param(folder, shipped, port):
            yield SimpleNamespace(url=f"https://127.0.0.1:{port}/earmark/", folder=folder, server=server,
                                  tls=ssl.create_default_context(cafile=folder / "cert.pem"))


def test_the_api_and_the_page_work_under_a_prefix(proxy, tmp_path):
    with contextlib.closing(http.client.HTTPSConnection("127.0.0.1", port_of(proxy), context=proxy.tls)) as connection:
        for path, body, status in [("identify?token=client", CLIP, 200), ("identify?token=client", b"junk", 422),
                                   ("songs?token=admin", STRANGER.read_bytes(), 201), ("identify?token=client", CLIP, 200)]:
            connection.request("POST", f"/earmark/{path}", body)
            reply = connection.getresponse()
            assert (reply.status, reply.will_close, bool(json.load(reply))) == (status, False, True)
    assert ask(proxy, "/earmark/songs/1/audio?token=reader", tls=proxy.tls, Range="bytes=0-3") == (206, b"OggS")
    assert hear_live(proxy.url, cut("fjord", 3, 5), sslopt={"context": proxy.tls})[0]["match"]["title"] == "Fjord"

    microphone = save(tmp_path / "microphone.wav", cut("birch", 5, 25))
    with chromium(tmp_path, "ignore-certificate-errors", "use-fake-ui-for-media-stream", "use-fake-device-for-media-stream",
                  f"use-file-for-fake-audio-capture={microphone}") as browser:
        browser.get(proxy.url + "#token=reader")
        browser.find_element("id", "listen").click()
        WebDriverWait(browser, 40, 0.1).until(lambda _: browser.find_element("id", "title").text == "Birch")
    assert not [log for log in proxy.folder.glob("*.log") if "token" in log.read_text()]


def test_the_server_keeps_a_connection_alive(indexed):
    with indexed.serving() as server, contextlib.closing(http.client.HTTPConnection("127.0.0.1", port_of(server))) as connection:
        connection.connect()
        line = connection.sock
        for body in (CLIP, b"junk", CLIP):
            connection.request("POST", "/identify", body)
            connection.getresponse().read()
            assert connection.sock is line
