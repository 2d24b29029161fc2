"""A researcher without JavaScript, who knows only the editor's pages."""

import io
import tomllib
from html.parser import HTMLParser
from zipfile import ZipFile

import requests

from survey.models import StudyDraft
from tests.queue import finished
from tests.survey.admin_fixtures import client_of

NEW = "/admin/builder/upload/"


def zipped(folder, top=""):
    with ZipFile(content := io.BytesIO(), "w") as archive:
        for path in sorted(folder.rglob("*.*")):
            archive.write(path, top + path.relative_to(folder).as_posix())
    return content.getvalue()


class FormValues(HTMLParser):
    """What a browser would send of a page that nobody has touched."""

    def __init__(self, text):
        super().__init__()
        self.values, self.open = {}, None
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "input" and given["type"] in ("checkbox", "radio"):
            if "checked" in given:
                self.values.setdefault(given["name"], []).append(given.get("value", "on"))
        elif tag == "input":
            self.values[given["name"]] = given.get("value", "")
        elif tag in ("select", "textarea") and "name" in given:
            self.open = tag, given["name"]
        elif tag == "option" and ("selected" in given or self.open[1] not in self.values):
            self.values[self.open[1]] = given["value"]

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.values[self.open[1]] = data.removeprefix("\n").replace("\n", "\r\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.open = None


class Tab:
    """A page that stays open, and is sent as it was shown plus `changes`."""

    def __init__(self, client, url, text=None):
        self.client, self.url = client, url
        self.values = FormValues(text or client.get(url).text).values

    def send(self, changes=None, **more):
        values = self.values | (changes or {})
        sent = {name: value for name, value in values.items() if value is not None}
        return self.client.post(self.url, sent, **more)

    def showing(self, response):
        return Tab(self.client, self.url, response.text)


class Maker:
    def __init__(self, client=None):
        self.client = client or client_of("Study makers")

    def send(self, files=(), url=NEW, **fields):
        """`files` are (field, name, content). Django's client would drop a name's folders."""
        parts = [(field, (name, content)) for field, name, content in files]
        parts += [(key, (None, value)) for key, value in ({"pattern": ""} | fields).items()]
        request = requests.Request("POST", "http://testserver/", files=parts).prepare()
        return self.client.generic("POST", url, request.body, request.headers["Content-Type"])

    def upload(self, folder=None, study_file=None, **fields):
        files = [("zip", "outputs.zip", zipped(folder))] if folder else []
        files += [("study_file", "mine.toml", study_file)] if study_file else []
        return finished(self.client, self.send(files, **fields))

    @property
    def draft(self):
        return StudyDraft.objects.latest("pk")

    @property
    def keys(self):
        return tomllib.loads(self.draft.text)

    def tab(self, step):
        return Tab(self.client, f"/admin/builder/{self.draft.pk}/{step}/")

    def source_tab(self):
        return Tab(self.client, f"{NEW}{self.draft.pk}/")

    def submit(self, url, changes):
        return Tab(self.client, url).send(changes)

    def save(self, step, changes=None):
        response = self.submit(f"/admin/builder/{self.draft.pk}/{step}/", changes or {})
        assert response.status_code == 302, response.context["form"].errors
        return self.client.get(response.url)

    def refused(self, step, changes):
        before = self.draft.text
        response = self.submit(f"/admin/builder/{self.draft.pk}/{step}/", changes)
        assert (response.status_code, self.draft.text) == (200, before)
        return response.text

    def build(self):
        return finished(self.client, self.client.post(f"/admin/builder/{self.draft.pk}/build/"))

    def press(self, action, study, **data):
        response = self.client.post(f"/admin/builder/study/{study.pk}/{action}/", data)
        return finished(self.client, response)
