"""Checks that an installed `chordjury` serves its studies: `python -m tests.installed PROGRAM`."""

import sys

from harmonizers.version import VERSION
from tests.servers import ROOT, Server, free_port
from tests.visitors import WebVisitor


def check(program):
    port = free_port()
    with Server([program, "serve", "--port", port], port, "serve.log", PYTHONPATH="") as server:
        visitor = WebVisitor()
        trial = visitor.reach("trial-1", f"{server.url}/s/demo/")
        assert visitor.session.get(trial.audio[1]).content.startswith(b"fLaC")
        assert "Log in" in visitor.get(f"{server.url}/admin/").text
        for folder in ROOT.glob("*/static"):
            for file in folder.rglob("*.*"):
                address = f"{server.url}/static/{VERSION}/{file.relative_to(folder)}"
                assert visitor.get(address).status == 200, address
        take_part_in_japanese(f"{server.url}/s/mine/")


def take_part_in_japanese(link):
    visitor = WebVisitor(**{"Accept-Language": "ja"})
    assert "どの和音が好きですか" in visitor.get(link).text  # the study's own translation
    visitor.get(f"{link}consent/")
    visitor.submit()
    trial = visitor.go_to("trial-1")
    assert 'lang="ja"' in trial.text
    assert "メロディー" in trial.text  # from our catalogue
    assert visitor.session.get(trial.audio[1]).content.startswith(b"fLaC")
    assert visitor.session.get(f"{trial.url}score/1-a").content.startswith(b"\x89PNG")
    assert visitor.go_to(None).status == 200


if __name__ == "__main__":
    check(sys.argv[1])
