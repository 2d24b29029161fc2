"""A participant without JavaScript, who knows nothing but the pages that they are sent."""

from dataclasses import dataclass
from html.parser import HTMLParser
from urllib.parse import urljoin

import requests
from django.test import Client

from survey.tasks.task import SLOTS


@dataclass
class Page(HTMLParser):
    url: str
    status: int
    text: str

    def __post_init__(self):
        super().__init__()
        self.hidden, self.required, self.checked, self.audio, self.links = {}, {}, {}, [], []
        self.action = self.url
        self.feed(self.text)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        name, value = attributes.get("name"), attributes.get("value", "some text")
        if tag == "form":
            self.action = urljoin(self.url, attributes.get("action", ""))
        elif tag == "audio":
            self.audio.append(urljoin(self.url, attributes["src"]))
        elif tag == "a":
            self.links.append(urljoin(self.url, attributes["href"]))
        elif attributes.get("type") == "hidden":
            self.hidden[name] = value
        elif "required" in attributes:
            if attributes.get("type") == "number":
                value = attributes["min"]
            elif name.startswith("rank_"):  # each version needs a place of its own
                value = str(SLOTS.index(name.split("_")[1]) + 1)
            self.required.setdefault(name, value)
        if "checked" in attributes and name:
            self.checked[name] = value

    @property
    def step(self):
        return self.hidden.get("step", "thanks" if "answers are saved." in self.text else None)

    def filled(self, **answers):
        """The form with its first option chosen wherever one is required."""
        return {k: v for k, v in (self.hidden | self.required | answers).items() if v is not None}


class Visitor:
    """Goes through Django's test client."""

    def __init__(self, cookies=True, **headers):
        self.client = Client(enforce_csrf_checks=True, **headers)
        self.cookies = cookies

    def _request(self, url, data):
        response = self.client.get(url) if data is None else self.client.post(url, data)
        if not self.cookies:
            self.client.cookies.clear()
        if response.status_code == 302:
            return self._request(urljoin(url, response["Location"]), None)
        return Page(url, response.status_code, response.text)

    def get(self, url):
        self.page = self._request(url, None)
        return self.page

    def post(self, url, data):
        self.page = self._request(url, data)
        return self.page

    def submit(self, **answers):
        return self.post(self.page.action, self.page.filled(**answers))

    def open_consent(self, link="/s/pilot/"):
        return self.get(self.get(link).links[0])

    def consent(self, link="/s/pilot/"):
        self.open_consent(link)
        return self.submit()

    def go_to(self, step):
        while self.page.step != step:
            assert self.submit().status == 200, self.page.text
        return self.page

    def reach(self, step, link="/s/pilot/"):
        self.consent(link)
        return self.go_to(step)


class WebVisitor(Visitor):
    """Goes through a real server."""

    def __init__(self, **headers):
        self.session = requests.Session()
        self.session.trust_env = False
        self.session.headers.update(headers)
        self.verify = True

    def _request(self, url, data):
        method = "GET" if data is None else "POST"
        response = self.session.request(method, url, data=data, timeout=60, verify=self.verify)
        return Page(response.url, response.status_code, response.text)
