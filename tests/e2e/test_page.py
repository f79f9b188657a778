import base64
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

from driver import CLIPS, SONGS, Earmark, cut, ffmpeg, save, talk

TITLE = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    ffmpeg("-i", SONGS / "amber.ogg", "-f", "lavfi", "-i", "testsrc=s=300x300:d=1:r=1", "-map", 0, "-map", 1, "-c:v", "png",
           "-metadata", f"title={TITLE}", "-metadata", "artist=Band", folder / "amber.mp3")
    earmark = Earmark(folder / "library.db")
    earmark("index", folder / "amber.mp3", SONGS / "birch.ogg", SONGS / "dune.ogg")
    with earmark.serving("--token", "secret", "--allow-host", "phone.test") as process:
        yield process.url


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    microphone = save(tmp_path_factory.mktemp("microphone") / "sound.wav", cut("amber", 10, 25))
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking", "disable-sync",
                 "disable-component-update", "no-proxy-server", "mute-audio", "use-fake-ui-for-media-stream",
                 "use-fake-device-for-media-stream", f"use-file-for-fake-audio-capture={microphone}",
                 "host-resolver-rules=MAP phone.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                 *(["no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(f"--{flag}")
    options.add_experimental_option("mobileEmulation", {"deviceMetrics": {"width": 360, "height": 800, "pixelRatio": 2}})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


@pytest.fixture
def page(browser, url):
    browser.get("about:blank")
    browser.get(url + "#token=secret")
    wait_for(browser, "count", "3 songs")
    return browser


def part(browser, name):
    return browser.find_element("id", name)


def wait_for(browser, name, text):
    WebDriverWait(browser, 40, 0.1).until(lambda _: text in part(browser, name).text, f"#{name} lacks {text}")


def until(browser, condition):
    WebDriverWait(browser, 20, 0.1).until(lambda _: browser.execute_script(f"return {condition}"), condition)


def test_the_button_listens_from_the_keyboard(page):
    page.execute_script("const ask = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);"
                        "navigator.mediaDevices.getUserMedia = async (wish) => {"
                        "  const stream = await ask(wish); window.track = stream.getTracks()[0];"
                        "  window.used = track.getSettings(); return stream; }")
    part(page, "listen").send_keys(Keys.ENTER)
    wait_for(page, "title", TITLE)
    assert part(page, "artist").text == "Band" and "confidence 99 %" in part(page, "detail").text
    until(page, "cover.naturalWidth === 300 && player.currentTime > 9 && player.currentTime < 30")
    until(page, "track.readyState === 'ended' && !used.echoCancellation && !used.noiseSuppression")
    until(page, "spectrogram.getContext('2d').getImageData(440, 0, 40, 160).data.some((v, i) => i % 4 < 3 && v > 100)")
    until(page, "document.images.length === 1 && document.documentElement.scrollWidth <= 360")
    until(page, "performance.getEntriesByType('resource').every((entry) => entry.name.startsWith(origin))")


def test_a_dropped_file_is_named(page):
    page.execute_script("const dataTransfer = new DataTransfer();"
                        "dataTransfer.items.add(new File([Uint8Array.from(atob(arguments[0]), (c) => c.charCodeAt(0))], 'a.flac'));"
                        "document.body.dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true}))",
                        base64.b64encode((CLIPS / "noisy.flac").read_bytes()).decode())
    wait_for(page, "title", "Birch")
    until(page, "Math.abs(player.currentTime - 21) < 0.1")


def test_a_long_recording_gets_a_timeline_and_junk_a_reason(page, tmp_path):
    part(page, "file").send_keys(str(save(tmp_path / "show.wav", cut("birch", 0, 15), talk(8), cut("dune", 12, 15))))
    wait_for(page, "status", "2 plays")
    page.find_elements("css selector", "#plays button")[1].send_keys(Keys.ENTER)
    wait_for(page, "title", "Dune")
    until(page, "!player.paused && player.currentTime > 11")
    part(page, "file").send_keys(__file__)
    wait_for(page, "status", "not a sound format")


def test_songs_with_the_same_sound_are_listed(browser, empty, tmp_path):
    empty("index", *(save(tmp_path / f"{name}.flac", cut("fjord", 0, 15), cut(name, 0, 5)) for name in ("amber", "birch")))
    with empty.serving() as process:
        browser.get(process.url)
        part(browser, "file").send_keys(str(save(tmp_path / "theme.wav", cut("fjord", 4, 6))))
        wait_for(browser, "ties", "also in")
        [other] = browser.find_elements("css selector", "#also button")
        assert {part(browser, "title").text, other.text.split()[0]} == {"amber", "birch"}
        other.send_keys(Keys.ENTER)
        until(browser, "ties.hidden && !player.paused && player.currentTime > 3.9")


def test_the_library_is_searched_and_dark_mode_is_dark(page):
    part(page, "search").send_keys("band")
    wait_for(page, "count", "1 song")
    assert TITLE in part(page, "songs").text
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [{"name": "prefers-color-scheme", "value": "dark"}]})
    until(page, "getComputedStyle(document.body).backgroundColor === 'rgb(22, 21, 19)'")


def test_a_phone_is_asked_for_the_token_and_told_about_https(browser, url):
    browser.get(url.replace("127.0.0.1", "phone.test"))
    wait_for(browser, "unlock", "needs its token")
    part(browser, "token").send_keys("secret" + Keys.ENTER)
    wait_for(browser, "count", "3 songs")
    part(browser, "listen").send_keys(Keys.ENTER)
    wait_for(browser, "status", "only over HTTPS")
