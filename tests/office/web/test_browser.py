"""A supervisor with a phone, in real Chromium, behind a proxy that puts the page under a path."""

import json
import threading
import zipfile
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from selenium.common import WebDriverException
from selenium.webdriver import ActionChains
from selenium.webdriver.support.wait import WebDriverWait

from rampit_services.admin import tokens
from tests.office.linked import rampit, served
from tests.office.web.browser import PHONE, chromium, resize
from tests.office.web.jobs import NASTY, Reader, texts, tree

PREFIX = "/jobs/depot/"


@contextmanager
def proxied(url):
    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            path = f"/{self.path.removeprefix(PREFIX)}" if self.path.startswith(PREFIX) else "/outside"
            with closing(HTTPConnection(url.removeprefix("http://"))) as office, suppress(ConnectionError):
                office.request(self.command, path, body or None, dict(self.headers))
                answer = office.getresponse()
                self.send_response_only(answer.status)
                for name, value in answer.getheaders():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(answer.read())

        def do_POST(self):
            self.do_GET()

    with ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        (thread := threading.Thread(target=proxy.serve_forever, args=[0.05])).start()
        try:
            yield f"http://127.0.0.1:{proxy.server_port}{PREFIX}"
        finally:
            proxy.shutdown()
            thread.join()


class Phone:
    def __init__(self, browser):
        self.browser, self.until = browser, WebDriverWait(browser, 200, 0.1, [WebDriverException]).until

    def find(self, selector):
        return self.until(lambda browser: browser.find_element("css selector", selector))

    def tap(self, selector, title):
        """Whatever lies on top at its centre gets the tap, as on a screen."""
        target = self.find(selector)
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", target)
        ActionChains(self.browser, duration=0).click(target).perform()
        self.arrive(title)

    def arrive(self, title):
        loaded = "return document.readyState == 'complete' && document.title"
        self.until(lambda browser: str(browser.execute_script(loaded)).startswith(title))
        assert self.browser.execute_script("return document.documentElement.scrollWidth") == PHONE[0], title

    def requested(self):
        events = (json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance"))
        asked = (event["params"] for event in events if event["method"] == "Network.requestWillBeSent")
        return {each["request"]["url"] for each in asked if each["documentURL"].startswith("http")}


@pytest.mark.lengthy
def test_a_supervisor_signs_in_opens_a_pit_and_takes_a_package(own_office, tmp_path):
    token = tokens.add(own_office.path, "надзор", "view")[0]
    with served(own_office) as office, proxied(office) as url, chromium(tmp_path) as browser:
        phone = Phone(browser)
        resize(browser, *PHONE)
        browser.get(f"{url}?lang=en")
        assert not phone.find("[hidden]").is_displayed()
        phone.find("[name=token]").send_keys(token)
        phone.tap("button", "Plan")
        assert {cookie["path"] for cookie in browser.get_cookies()} == {PREFIX.rstrip("/")}
        assert token not in browser.execute_script("return document.cookie")
        assert phone.find("use.deviates").value_of_css_property("fill") != "rgb(0, 0, 0)"

        phone.tap(".pit[href$='number=3'] .reach", "Pit 3")
        phone.tap("[hreflang=ru]", "Котлован 3")
        assert "-420 мм" in phone.find("#checks").text
        phone.tap("[href='./rigs']", "Установки")
        phone.tap("[href='./deviations']", "Отклонения")
        phone.tap(".conflict-notice", "Конфликты")
        browser.get(f"{url}pits?unplaced=1")
        phone.tap(".tiles a", f"Котлован {NASTY}")

        phone.tap("[href='./package']", "Документы")
        phone.find("textarea").send_keys("1..2")
        phone.tap("form.card button", "Документы")
        phone.find("form.card ~ #ready a[download]")  # the page has stopped reloading itself
        phone.tap("a[download]", "Документы")
        (saved,) = phone.until(lambda _: list((tmp_path / "downloads").glob("*.zip")))
        phone.tap("footer button", "Вход")

        assert browser.get_log("browser") == []
        requested = {
            each for each in phone.requested() if not each.startswith("data:")
        }  # the date field's icon
        assert f"{url}style.css" in requested
        assert all(each.startswith(url) and token not in each for each in requested)
        with Reader(
            base_url=office, headers={"authorization": f"Bearer {token}"}, trust_env=False, timeout=120
        ) as other:
            again = other.post("package", data={"pits": "1..2", "language": "ru"}, follow_redirects=True)
    assert not tree(again).xpath("//progress")
    assert len(texts(tree(again), "//a[@download]")) == 1
    assert {file.name for file in (own_office.path / "packages").iterdir()} - {"job.lock"} == {saved.name}

    with zipfile.ZipFile(saved) as archive:
        archive.extractall(unpacked := tmp_path / "unpacked")
    assert rampit("verify", unpacked, "--site", own_office.path).exit_code == 0
    manifest = json.loads((unpacked / "manifest.json").read_text(encoding="utf-8"))
    assert (manifest["pits"], manifest["language"]) == (2, "ru")
