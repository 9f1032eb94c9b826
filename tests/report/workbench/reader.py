"""A reader at the workbench, who has only clicks and keys."""

import json
import re

import numpy as np
import pandas as pd
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from disc_jax.corpus.sheets.safe_csv import unguard


class Reader:
    def __init__(self, browser, folder):
        self.browser, self.driver, self._folder = browser, browser.driver, folder
        self.one, self.texts, self.value = browser.one, browser.texts, browser.value

    def open(self, report, width=1200):
        self.browser.open(report, width)
        self.unfold()

    def start(self, report):
        """As at a computer that has never seen it."""
        self.browser.open(report)
        self.value("localStorage.clear()")
        self.reload()

    def reload(self):
        self.driver.refresh()
        self.unfold()

    def unfold(self):
        self.value("document.querySelectorAll('#open > details').forEach(d => d.open = true)")

    def seen(self, selector):
        part = self.one(selector)
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", part)
        return part

    def click(self, selector):
        self.seen(selector).click()

    def press(self, *keys):
        ActionChains(self.driver, duration=0).send_keys(*keys).perform()

    def press_with_control(self, key):
        ActionChains(self.driver).key_down(Keys.CONTROL).send_keys(key).key_up(
            Keys.CONTROL
        ).perform()

    def wait_until(self, holds):
        return WebDriverWait(self.driver, 60, 0.02).until(lambda _: holds())

    def retype(self, selector, text, then=Keys.TAB):
        self.click(selector)
        self.press_with_control("a")
        self.press(text, then)

    def choose(self, menu, option):
        Select(self.seen(menu)).select_by_visible_text(option)
        self.click(f"{menu} + button")

    @property
    def row(self):
        """The tests' texts begin with their numbers."""
        return int(self.texts("#to-answer p")[0].split()[0][1:])

    @property
    def senses(self):
        return self.texts("#choices bdi")

    @property
    def progress(self):
        return " ".join(self.texts("#progress p"))

    @property
    def answers(self):
        """The present reader's, as the page would save them."""
        saved = json.loads(self.value("fileOfWork()"))["answers"]
        return {each["snippet"]: each["sense"] for each in saved if "reader" not in each}

    def answer(self, name):
        keys = {own: str(key) for key, own in enumerate(self.senses, start=1)}
        keys |= {"set aside": "0", None: "?"}
        self.seen("#new-name").send_keys(keys.get(name, name), Keys.ENTER)

    def answer_from(self, truth, n):
        answers = {}
        for _ in range(n):
            row = self.row
            answers[row] = truth[row]
            self.answer(answers[row])
        return answers

    def give(self, group, option):
        self.choose(f"[aria-label='The sense of {group}']", option)

    def rename(self, place, name):
        self.retype(f"#own-senses li:nth-child({place + 1}) input", name)

    def save(self, what):
        def arrived():
            files = [*self.browser.downloads.iterdir()]
            is_whole = len(files) == 1 and files[0].suffix in (".json", ".csv", ".svg")
            return is_whole and files[0].stat().st_size and files[0]

        self.click(f"#save-{what}")
        file = self.wait_until(arrived)
        return file.rename(self._folder / file.name)

    def load(self, *files):
        self.value("document.getElementById('loaded').textContent = ''")
        self.one("#files").send_keys("\n".join(map(str, files)))
        return self.wait_until(lambda: self.texts("#loaded")[0])

    def assert_numbers_are(self, fit):
        cells = [cell for cell in self.texts("#chart-numbers td") if "%" in cell]
        shown, table = [re.findall(r"(\d+)%", cell) for cell in cells], fit.prevalence()
        expected = table[table["genre"] == table["genre"][0]][["mean", "lower", "upper"]]
        np.testing.assert_allclose(np.array(shown, float), 100 * expected, atol=0.6)
        assert len(self.texts("#chart polygon")) == len(fit.senses)

    def assert_shares_are(self, fit):
        file, columns = self.save("shares"), ["period", "mean", "lower", "upper", "uses"]
        saved = pd.read_csv(file)
        np.testing.assert_allclose(saved[columns], fit.prevalence()[columns], atol=1e-5)
        assert saved["sense"].map(unguard).equals(fit.prevalence()["sense"])
        assert not saved["sense"].str.startswith("=").any()
        return file
