"""Headless Chromium, for the benchmark and the tests of the report."""

import os
import shutil
from pathlib import Path

from selenium import webdriver

_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)
MISSING = "this needs chromium and chromedriver on the PATH"


def start_chromium(profile: Path) -> webdriver.Chrome | None:
    browser = os.environ.get("CHROME_BIN") or shutil.which("chromium")
    driver = shutil.which("chromedriver")
    if not (browser and driver):
        return None
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in *_FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * as_root:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))
