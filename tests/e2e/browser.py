"""Debian's Chromium, which reaches nothing but loopback."""

import csv
import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.ui import WebDriverWait

from driver import SONGS, ffmpeg, wait_until

TITLE = "<img src=x onerror=alert(1)>"


def chromium(downloads, *flags):
    """It has a phone's screen."""
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking", "disable-sync",
                 "disable-component-update", "no-proxy-server", "mute-audio", *flags,
                 "host-resolver-rules=MAP phone.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                 *(["no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(f"--{flag}")
    options.add_experimental_option("mobileEmulation", {"deviceMetrics": {"width": 360, "height": 800, "pixelRatio": 2}})
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


def downloaded(folder, pattern):
    with wait_until(lambda: [file for file in folder.glob(pattern) if file.stat().st_size > 0])[0].open(newline="") as file:
        return list(csv.DictReader(file))


def part(browser, name):
    return browser.find_element("id", name)


def wait_for(browser, name, text):
    WebDriverWait(browser, 40, 0.1).until(lambda _: text in part(browser, name).text, f"#{name} lacks {text}")


def amber_with_cover(folder, size):
    """Its title is TITLE, which must stay text."""
    ffmpeg("-i", SONGS / "amber.ogg", "-f", "lavfi", "-i", f"testsrc=s={size}:d=1:r=1", "-map", 0, "-map", 1, "-c:v", "png",
           "-metadata", f"title={TITLE}", "-metadata", "artist=Band", folder / "amber.mp3")
    return folder / "amber.mp3"
