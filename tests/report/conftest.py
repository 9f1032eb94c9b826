import json
import os

import pytest

from benchmarks.browser import MISSING, start_chromium


class Browser:
    def __init__(self, driver):
        self.driver = driver

    def open(self, path, width=1200):
        size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.complaints()
        self.driver.get(path.as_uri())

    def one(self, selector):
        return self.driver.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return self.driver.execute_script(script, selector)

    def value(self, expression):
        return self.driver.execute_script(f"return {expression}")

    def complaints(self):
        """Since the last call: console messages, and requests for anything but the page itself."""
        events = [json.loads(e["message"])["message"] for e in self.driver.get_log("performance")]
        sent = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
        ours = [r for r in sent if r["documentURL"].startswith("file:") and r["type"] != "Document"]
        addresses = [request["request"]["url"] for request in ours]
        outside = [address for address in addresses if not address.startswith("data:")]
        return [entry["message"] for entry in self.driver.get_log("browser")] + outside


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if (driver := start_chromium(tmp_path_factory.mktemp("profile"))) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(MISSING)
    with driver:
        yield Browser(driver)
