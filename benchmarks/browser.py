"""Headless browsers, for the benchmark and the tests of the report."""

import os
import shutil
from pathlib import Path

from selenium import webdriver

_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)
MISSING = "this needs chromium and chromedriver on the PATH, or firefox and geckodriver"
DOWNLOADS = "downloads"  # within the profile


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
    downloads = {"download.default_directory": str(profile / DOWNLOADS)}
    downloads["profile.default_content_setting_values.automatic_downloads"] = 1
    options.add_experimental_option("prefs", downloads)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


def start_firefox(profile: Path) -> webdriver.Firefox | None:
    browser = shutil.which("firefox") or shutil.which("firefox-esr")
    driver = shutil.which("geckodriver")
    if not (browser and driver):
        return None
    options = webdriver.FirefoxOptions()
    options.binary_location, options.enable_bidi = browser, True
    options.add_argument("--headless")
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(profile / DOWNLOADS))
    options.set_preference("browser.download.alwaysOpenPanel", False)
    return webdriver.Firefox(options, webdriver.FirefoxService(driver))
