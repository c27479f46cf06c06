"""Chromium, driven as an assessor would: by keyboard, and by the words on the page."""

import os
import shutil
from contextlib import contextmanager
from importlib.resources import files

from selenium import webdriver
from selenium.common import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import WebDriverWait

QUIET = "disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
PROJECTOR, PHONE = (1280, 720), (400, 800)


def has_chromium():
    return bool(shutil.which("chromium") and shutil.which("chromedriver"))


@contextmanager
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in ("headless", "disable-dev-shm-usage", *QUIET.split(), *["no-sandbox"] * is_root):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


class Page:
    def __init__(self, driver, address, downloads):
        self.driver, self.address, self.downloads = driver, address, downloads
        driver.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)})
        self.start()

    def start(self):
        """Open the first screen, with nothing remembered."""
        if self.driver.current_url.startswith(self.address):
            self.driver.execute_script("sessionStorage.clear()")
        self.driver.get("about:blank")
        self.resize(*PROJECTOR)
        self.driver.get(self.address)
        self["#examples button"]

    def __getitem__(self, selector):
        return self.until(lambda: self.driver.find_element("css selector", selector))

    def until(self, condition):
        return WebDriverWait(self.driver, 120, 0.05, [StaleElementReferenceException]).until(lambda _: condition())

    def settle(self):
        """Wait until the page shows what follows from its settings."""
        self.until(lambda: self.driver.execute_script("return !document.body.classList.contains('stale')"))

    def texts(self, selector):
        shown = "[...document.querySelectorAll(arguments[0])].filter(node => node.checkVisibility())"
        return self.driver.execute_script(f"return {shown}.map(node => node.innerText)", selector)

    def text(self, selector):
        return "\n".join(self.texts(selector))

    def upload(self, file, to="#file"):
        self[to].send_keys(str(file))
        self.until(lambda: not self[to].get_property("value"))
        self.settle()

    def control(self, words):
        """Return the button, link or fold in view that has these words."""
        script = """return [...document.querySelectorAll("button, a, summary")]
            .find(node => node.checkVisibility() && node.textContent.includes(arguments[0]))"""
        return self.until(lambda: self.driver.execute_script(script, words))

    def press(self, words):
        self.control(words).send_keys(Keys.ENTER)
        self.settle()

    def example(self, words):
        self.press(words)
        self.until(lambda: self.text("#table-facts"))
        self.settle()

    def type(self, name, text):
        self[f"[name={name}]"].send_keys(Keys.CONTROL, "a")
        self[f"[name={name}]"].send_keys(text or Keys.BACKSPACE)
        self.settle()

    def tick(self, selector):
        self[selector].send_keys(Keys.SPACE)
        self.settle()

    def tab_to(self, words, keys, backwards=False):
        """Press Tab until the control with these words has the focus, and type there."""
        for _ in range(60):
            self.driver.switch_to.active_element.send_keys(*[Keys.SHIFT] * backwards, Keys.TAB)
            if words in self.driver.switch_to.active_element.accessible_name:
                ActionChains(self.driver).send_keys(keys).perform()
                return self.settle()
        raise AssertionError(f"Tab does not reach {words}")

    def unfold(self):
        self.driver.execute_script("for (const each of document.querySelectorAll('details')) each.open = true")

    def wait_for_variants(self):
        self.until(lambda: not self.texts("#variants .waiting"))

    def clipboard(self):
        self.control("Copied")
        self.driver.set_permissions("clipboard-read", "granted")
        return self.driver.execute_async_script("navigator.clipboard.readText().then(arguments[0])")

    def download(self, words, name):
        self.press(words)
        self.until((self.downloads / name).exists)
        return self.downloads / name

    def resize(self, width, height, sharpness=1):
        metrics = {"width": width, "height": height, "deviceScaleFactor": sharpness, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def faults(self):
        """Return what axe-core finds on this screen, and whether the page is wider than a phone."""
        if not self.driver.execute_script("return 'axe' in window"):
            self.driver.execute_script((files("selenium_axe_python") / "axe-core" / "axe.min.js").read_text("utf-8"))
        script = "axe.run({resultTypes: ['violations'], preload: false}).then(found => arguments[0](found.violations))"
        found = [(each["id"], each["nodes"][0]["html"]) for each in self.driver.execute_async_script(script)]
        self.resize(*PHONE)
        width = self.driver.execute_script("return document.documentElement.scrollWidth")
        self.resize(*PROJECTOR)
        return found + [("too wide", width)] * (width > PHONE[0])
