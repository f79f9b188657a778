"""What `earmark site` writes, in Chromium, under a path of a plain web host."""

import json
import re
import shutil

import pytest
from selenium.webdriver.support.ui import WebDriverWait

from browser import TITLE, amber_with_cover, chromium, part, wait_for
from driver import CLIPS, ROOT, SONGS, Earmark, cut, ffmpeg, save
from servers import WebFolder

NAME = '</title>"Tour" <b>'


@pytest.fixture(scope="module")
def earmark(tmp_path_factory):
    folder = tmp_path_factory.mktemp("music")
    program = Earmark(folder / "library.db")
    program("index", amber_with_cover(folder, "1200x900"), SONGS / "birch.ogg", SONGS / "cobalt.ogg")
    return program


@pytest.fixture
def site(earmark, tmp_path):
    earmark("site", tmp_path / "host/tour", earmark.db.parent, SONGS / "birch.ogg", "--title", NAME)
    return tmp_path / "host/tour"


@pytest.fixture
def browser(tmp_path):
    microphone = save(tmp_path / "sound.wav", cut("amber", 10, 25))
    with chromium(tmp_path, "use-fake-device-for-media-stream", f"use-file-for-fake-audio-capture={microphone}") as driver:
        yield driver


def text(browser, name):
    return part(browser, name).text


def listen(browser, setting):
    browser.execute_cdp_cmd("Browser.setPermission", {"permission": {"name": "microphone"}, "setting": setting})
    part(browser, "listen").click()


def choose(browser, file):
    part(browser, "file").send_keys(str(file))


def test_after_one_visit_it_names_a_song_with_the_network_off(site, browser):
    with WebFolder(site.parent) as host:
        browser.get(f"{host.url}/tour/")
        wait_for(browser, "edition", "2 songs · works offline")
        assert browser.execute_cdp_cmd("Page.getAppManifest", {})["errors"] == []
        assert browser.execute_cdp_cmd("Page.getInstallabilityErrors", {})["installabilityErrors"] == []
    browser.execute_cdp_cmd("Network.clearBrowserCache", {})
    browser.set_network_conditions(offline=True, latency=0, throughput=0)
    browser.get("about:blank")
    browser.get(f"{host.url}/tour/?from=home")
    listen(browser, "granted")
    wait_for(browser, "title", TITLE)
    assert (browser.title, text(browser, "name"), text(browser, "artist")) == (NAME, NAME, "Band")
    assert re.fullmatch(r"at 0:1\d of 0:40 · confidence 99 %", text(browser, "detail"))
    WebDriverWait(browser, 20).until(lambda _: browser.execute_script("return cover.naturalWidth === 320 && cover.naturalHeight === 240"))
    assert browser.execute_script("return document.images.length === 1 && document.documentElement.scrollWidth <= 360")

    choose(browser, CLIPS / "noisy.flac")
    wait_for(browser, "title", "Birch")
    assert text(browser, "detail").startswith("at 0:21 ")
    choose(browser, CLIPS / "room.flac")
    wait_for(browser, "status", "No match")
    choose(browser, ROOT / "README.md")
    wait_for(browser, "status", "README.md: this browser finds no sound")


def test_it_picks_up_a_new_catalogue_unless_that_is_damaged(earmark, site, browser):
    with WebFolder(site.parent) as host:
        browser.get(f"{host.url}/tour/index.html")
        wait_for(browser, "edition", "2 songs · works offline")
        earmark("site", site)
        catalogue, = site.glob("catalogue-*")
        whole = catalogue.read_bytes()
        catalogue.write_bytes(whole[:-1] + bytes([whole[-1] ^ 1]))
        browser.refresh()
        wait_for(browser, "edition", "2 songs · works offline")
        assert f"/tour/{catalogue.name}" in host.asked
        catalogue.write_bytes(whole)
        browser.execute_script("document.dispatchEvent(new Event('visibilitychange'))")
        wait_for(browser, "edition", "3 songs · works offline")
    browser.refresh()
    choose(browser, CLIPS / "room.flac")
    wait_for(browser, "title", "Cobalt")
    kept = browser.execute_script("return caches.open(`earmark songs ${new URL('.', location)}`).then((cache) => cache.keys())"
                                  ".then((keys) => keys.length)")
    assert kept == 3


def test_it_picks_up_a_new_page(earmark, site, browser):
    with WebFolder(site.parent) as host:
        browser.get(f"{host.url}/tour/")
        wait_for(browser, "edition", "works offline")
        earmark("site", site, "--title", "Second")
        browser.refresh()
        wait_for(browser, "name", "Second")
        WebDriverWait(browser, 40, 0.2).until(
            lambda _: browser.execute_script("return fetch('manifest.json').then((reply) => reply.json())")["name"] == "Second")


def test_it_shows_progress_and_says_plainly_what_is_wrong(site, browser):
    with WebFolder(site.parent) as host:
        browser.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": """window.steps = [];
            new MutationObserver(() => steps.push(document.getElementById("step")?.textContent))
                .observe(document, { childList: true, subtree: true })"""})
        browser.get(f"{host.url}/tour/")
        wait_for(browser, "edition", "works offline")
        assert {"Loading the songs… 100 %", "Getting ready… 50 %"} <= set(browser.execute_script("return steps"))
        assert text(browser, "loading") == ""
        listen(browser, "denied")
        wait_for(browser, "status", "The microphone is blocked")

        browser.get(f"{host.url}/tour/".replace("127.0.0.1", "phone.test"))
        wait_for(browser, "status", "only over HTTPS")
        wait_for(browser, "edition", "not offline: that needs HTTPS")
        choose(browser, CLIPS / "noisy.flac")
        wait_for(browser, "title", "Birch")

        catalogue, = shutil.copytree(site, site.parent / "cut").glob("catalogue-*")
        catalogue.write_bytes(catalogue.read_bytes()[:100])
        browser.get(f"{host.url}/cut/")
        wait_for(browser, "status", "has 100 bytes, and should have")


def test_a_site_holds_no_path_and_overwrites_only_its_own(earmark, site, tmp_path):
    assert not any(str(folder).encode() in file.read_bytes() for file in site.iterdir() for folder in (earmark.db.parent, ROOT))
    (site / "catalogue-notes.bin").write_text("mine")
    earmark("site", site)
    assert (site / "catalogue-notes.bin").exists() and len(list(site.glob("catalogue-*"))) == 2
    (tmp_path / "index.html").write_text("mine")
    assert "index.html: earmark did not write it" in earmark("site", tmp_path, status=2).err
    assert (tmp_path / "index.html").read_text() == "mine" and not (tmp_path / "site.json").exists()


@pytest.mark.parametrize("kind,warning", [("jpg", ""), ("webp", ""), ("gif", ""), ("txt", "its cover cannot be read")])
def test_an_albums_songs_share_the_cover_beside_them(tmp_path, kind, warning):
    for name in ("birch", "dune"):
        shutil.copy(SONGS / f"{name}.ogg", tmp_path)
    if warning:
        (tmp_path / "cover.jpg").write_text("no picture")
    else:
        ffmpeg("-f", "lavfi", "-i", "testsrc=s=500x500:d=1:r=1", tmp_path / f"picture.{kind}")
        (tmp_path / f"picture.{kind}").rename(tmp_path / "cover.jpg")
    program = Earmark(tmp_path / "library.db")
    program("index", tmp_path)
    said = program("site", tmp_path / "site").err
    assert warning in said and len(said.splitlines()) == bool(warning)
    edition = json.loads((tmp_path / "site/site.json").read_text())
    assert list(edition["pictures"].values()) == ([] if warning else [[0, edition["covers"]["bytes"]]] * 2)
