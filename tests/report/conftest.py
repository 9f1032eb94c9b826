"""The pages are tried in Chromium, or in Firefox if DISC_JAX_BROWSER=firefox."""

import json
import os

import pytest

from benchmarks.browser import DOWNLOADS, MISSING, start_chromium, start_firefox


class Browser:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads
        downloads.mkdir(exist_ok=True)

    def open(self, path, width=1200):
        self.resize({"width": width, "height": 900})
        self.complaints()
        self.driver.get(path.as_uri())

    def resize(self, size):
        size |= {"deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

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


class Firefox(Browser):
    def __init__(self, driver, downloads):
        super().__init__(driver, downloads)
        self._errors = []
        driver.script.add_javascript_error_handler(self._errors.append)

    def resize(self, size):
        self.driver.browsing_context.set_viewport(self.driver.current_window_handle, size)

    def value(self, expression):
        """Its driver's own scripts cannot see the page's constants."""
        found = self.driver.script.execute(f"() => JSON.stringify(({expression}) ?? null)")
        return json.loads(found["value"])

    def complaints(self):
        return [self._errors.pop() for _ in range(len(self._errors))]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    is_firefox, profile = (
        os.environ.get("DISC_JAX_BROWSER") == "firefox",
        tmp_path_factory.mktemp("profile"),
    )
    if (driver := (start_firefox if is_firefox else start_chromium)(profile)) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(MISSING)
    with driver:
        yield (Firefox if is_firefox else Browser)(driver, profile / DOWNLOADS)
