"""A small WebDriver client for Debian's Firefox and WebKitGTK.

Playwright drives only its own builds of these. Selenium would need geckodriver, which Debian
lacks, to pass the same commands on to Firefox's Marionette.
"""

import json
import socket
import time
from contextlib import contextmanager
from http.client import HTTPConnection

PATIENCE = 120
ELEMENT = "element-6066-11e4-a52e-4f735466cecf"
# Each command's name in Marionette, and its method and path over HTTP.
COMMANDS = {
    "Navigate": ("POST", "url"),
    "Back": ("POST", "back"),
    "ExecuteScript": ("POST", "execute/sync"),
    "ElementClick": ("POST", "element/{id}/click"),
    "ElementSendKeys": ("POST", "element/{id}/value"),
    "DeleteAllCookies": ("DELETE", "cookie"),
}


class WebDriverError(Exception):
    pass


class Marionette:
    """Messages are `length:json`, over one connection."""

    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE)
        self.incoming = self.socket.makefile("rb")
        self._receive()  # the greeting
        self.send("NewSession", {})

    def send(self, command, parameters):
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self.socket.sendall(b"%d:%b" % (len(message), message))
        _, _, error, result = self._receive()
        if error:
            raise WebDriverError(f"{error['error']}: {error['message']}")
        return result.get("value") if result else None

    def close(self):
        self.incoming.close()
        self.socket.close()

    def _receive(self):
        length = b""
        while (digit := self.incoming.read(1)) != b":":
            if not digit:
                raise ConnectionError("Firefox has ended")
            length += digit
        return json.loads(self.incoming.read(int(length)))


class HttpDriver:
    def __init__(self, port, capabilities):
        self.port = port
        wanted = {"capabilities": {"alwaysMatch": capabilities}}
        self.session = self._ask("POST", "/session", wanted)["sessionId"]

    def send(self, command, parameters):
        method, path = COMMANDS[command]
        path = f"/session/{self.session}/{path.format_map(parameters)}"
        return self._ask(method, path, parameters)

    def _ask(self, method, path, body):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        try:
            connection.request(method, path, json.dumps(body))
            response = connection.getresponse()
            value = json.load(response)["value"]
        finally:
            connection.close()
        if response.status != 200:
            raise WebDriverError(f"{value['error']}: {value['message']}")
        return value


class Tab:
    """Elements are named by CSS selectors, and every action waits for its element."""

    def __init__(self, driver, site):
        self.driver, self.site = driver, site

    def goto(self, path):
        self.driver.send("Navigate", {"url": self.site + path})

    def evaluate(self, expression, *arguments):
        script = {"script": f"return {expression}", "args": arguments}
        return self.driver.send("ExecuteScript", script)

    def wait_for(self, expression, *arguments):
        """Its first value that is true. While a page is being replaced, scripts may fail."""
        deadline, failure = time.monotonic() + PATIENCE, None
        while time.monotonic() < deadline:
            try:
                if value := self.evaluate(expression, *arguments):
                    return value
            except WebDriverError as error:
                failure = error
            time.sleep(0.1)
        shown = self.evaluate("document.body.innerText")[:800]
        raise AssertionError(f"Never true: {expression} {arguments}\n{shown}") from failure

    def find(self, selector):
        loaded = "document.readyState === 'complete'"
        return self.wait_for(f"{loaded} && document.querySelector(arguments[0])", selector)

    def count(self, selector):
        return self.evaluate("document.querySelectorAll(arguments[0]).length", selector)

    def text(self, selector):
        return self.evaluate("arguments[0].innerText", self.find(selector))

    def click(self, selector):
        element = self.find(selector)
        # WebDriver would scroll it to an edge, where a pinned part may cover it.
        self.evaluate("arguments[0].scrollIntoView({ block: 'center' })", element)
        self.driver.send("ElementClick", {"id": element[ELEMENT]})

    def type(self, selector, text):
        self.driver.send("ElementSendKeys", {"id": self.find(selector)[ELEMENT], "text": text})

    def follow(self, selector):
        """Clicks, and waits for the next page."""
        with self._leaving():
            self.click(selector)

    def go_back(self):
        with self._leaving():
            self.driver.send("Back", {})

    def forget(self):
        """Clears what the site keeps for the page that is open, and leaves it."""
        self.driver.send("DeleteAllCookies", {})
        self.evaluate("location.host && [localStorage.clear(), sessionStorage.clear()]")
        self.driver.send("Navigate", {"url": "about:blank"})

    @contextmanager
    def _leaving(self):
        self.wait_for("document.readyState === 'complete' && (window.left = true)")
        yield
        self.wait_for("!window.left && document.readyState === 'complete'")
