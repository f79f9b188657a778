import base64
import re

import pytest
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

from browser import TITLE, amber_with_cover, chromium, downloaded, part, wait_for
from driver import CLIPS, FIXTURES, ROOT, SONGS, STRANGER, Earmark, cut, save, talk
from servers import WITH_TOKENS, WebFolder


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    earmark = Earmark(folder / "library.db")
    earmark("index", amber_with_cover(folder, "300x300"), SONGS / "birch.ogg", SONGS / "dune.ogg")
    with earmark.serving("--token", "se+cret/=", "--allow-host", "phone.test") as process:
        yield process.url


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="module")
def browser(tmp_path_factory, downloads):
    microphone = save(tmp_path_factory.mktemp("microphone") / "sound.wav", cut("amber", 10, 25))
    with chromium(downloads, "use-fake-ui-for-media-stream", "use-fake-device-for-media-stream",
                  f"use-file-for-fake-audio-capture={microphone}") as driver:
        yield driver


@pytest.fixture
def page(browser, url):
    browser.get("about:blank")
    browser.get(url + "#token=se+cret/=")
    wait_for(browser, "count", "3 songs")
    return browser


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


def test_a_long_recording_gets_a_timeline_and_junk_a_reason(page, tmp_path, downloads):
    part(page, "file").send_keys(str(save(tmp_path / "show.wav", cut("birch", 0, 15), talk(8), cut("dune", 12, 15))))
    wait_for(page, "status", "2 plays")
    assert [label.text.split()[-1] for label in page.find_elements("css selector", "#strip span")] == ["Birch", "Talk", "Dune"]
    part(page, "export").click()
    assert [(row["title"], round(float(row["start"]))) for row in downloaded(downloads, "*.csv")] == [("Birch", 0), ("Dune", 23)]
    page.find_elements("css selector", "#plays button")[1].send_keys(Keys.ENTER)
    wait_for(page, "title", "Dune")
    until(page, "!player.paused && player.currentTime > 11")
    part(page, "file").send_keys(__file__)
    wait_for(page, "status", "not a sound format")
    part(page, "search").send_keys("dune")
    until(page, "!document.querySelector('.problem')")
    page.refresh()
    wait_for(page, "answers", "Dune")
    assert [item.text.split()[3] for item in page.find_elements("css selector", "#answers li")][:2] == ["Birch", "Dune"]


def test_the_microphone_is_closed_if_the_worklet_fails(page):
    page.execute_script("const ask = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);"
                        "navigator.mediaDevices.getUserMedia = async (wish) => (window.opened = await ask(wish));"
                        "AudioWorklet.prototype.addModule = () => Promise.reject(new Error('no worklet'))")
    part(page, "listen").click()
    wait_for(page, "status", "no worklet")
    until(page, "opened.getTracks()[0].readyState === 'ended'")


def test_answers_are_remembered_beside_the_button_on_a_desktop(page):
    page.execute_script("sessionStorage.removeItem('history')")
    for clip, title in (("noisy.flac", "Birch"), ("short.flac", "Dune")):
        part(page, "file").send_keys(str(CLIPS / clip))
        wait_for(page, "title", title)
    page.refresh()
    wait_for(page, "answers", "Dune")
    assert [item.text.split()[3] for item in page.find_elements("css selector", "#answers li")] == ["Dune", "Birch"]
    phone = {"width": 360, "height": 800, "deviceScaleFactor": 2, "mobile": True}
    assert part(page, "history").rect["y"] > part(page, "listen").rect["y"] + part(page, "listen").rect["height"]
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {**phone, "width": 1280, "mobile": False})
    assert part(page, "history").rect["x"] > part(page, "listen").rect["x"] + part(page, "listen").rect["width"]
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    part(page, "forget").click()
    assert not part(page, "history").is_displayed()


def test_the_report_opens_with_its_figure_and_fits_a_phone(browser, indexed, tmp_path):
    indexed("evaluate", "--manifest", FIXTURES / "truth.csv", "--report", tmp_path / "report.html")
    browser.get((tmp_path / "report.html").as_uri())
    assert "100" in "".join(browser.find_element("tag name", "body").text.splitlines()[:2])
    until(browser, "document.documentElement.scrollWidth <= 360")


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
    part(browser, "token").send_keys("guess" + Keys.ENTER)
    wait_for(browser, "status", "token is wrong")
    part(browser, "token").send_keys("se+cret/=" + Keys.ENTER)
    wait_for(browser, "count", "3 songs")
    part(browser, "listen").send_keys(Keys.ENTER)
    wait_for(browser, "status", "only over HTTPS")


def test_the_right_token_in_the_address_mends_a_wrong_one(browser, url):
    browser.get("about:blank")
    browser.get(url + "#token=guess")
    wait_for(browser, "status", "token is wrong")
    browser.get(url + "#token=se+cret/=")
    wait_for(browser, "count", "3 songs")
    assert not part(browser, "unlock").is_displayed()


def test_an_admin_adds_and_removes_songs_and_a_client_only_asks(browser, full, tmp_path):
    with full.serving("--uploads", tmp_path / "uploads", env=WITH_TOKENS) as server:
        browser.get(server.url + "#token=admin")
        wait_for(browser, "add", "Add songs")
        part(browser, "new-songs").send_keys(f"{STRANGER}\n{__file__}")
        wait_for(browser, "status", "Added 1 of 2. test_page.py: ")
        browser.find_element("css selector", "[aria-label$='Amber']").click()
        browser.switch_to.alert.accept()
        wait_for(browser, "status", "Removed")
        assert full.titles() == ["Birch", "Cobalt", "Dune", "Ember", "Fjord"]
        browser.get(server.url + "#token=client")
        until(browser, "library.hidden")
        part(browser, "file").send_keys(str(STRANGER))
        wait_for(browser, "title", "Fjord")
        assert not part(browser, "player").is_displayed()


def test_the_manuals_web_app_names_a_song_from_another_site(browser, indexed, tmp_path):
    [html] = re.findall("```html\n(.*?)```", (ROOT / "docs/server.md").read_text(), re.DOTALL)
    with WebFolder(tmp_path) as site, indexed.serving("--allow-origin", site.url, env=WITH_TOKENS) as server:
        html = html.replace("https://music.example.org/earmark/", server.url).replace("CLIENT_TOKEN", "client")
        (tmp_path / "index.html").write_text(html)
        browser.get(site.url)
        part(browser, "clip").send_keys(str(CLIPS / "noisy.flac"))
        wait_for(browser, "answer", "Birch")
