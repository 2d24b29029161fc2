"""Checks that an installed `chordjury` serves its demo: `python -m tests.installed PROGRAM`."""

import sys

from tests.servers import ROOT, Server, free_port
from tests.visitors import WebVisitor


def check(program):
    port = free_port()
    with Server([program, "serve", "--port", port], port, "serve.log", PYTHONPATH="") as server:
        visitor = WebVisitor()
        trial = visitor.reach("trial-1", f"{server.url}/s/demo/")
        assert visitor.session.get(trial.audio[1]).content.startswith(b"fLaC")
        assert "音楽の聴取調査" in visitor.get(f"{server.url}/?lang=ja").text
        assert "Log in" in visitor.get(f"{server.url}/admin/").text
        for folder in ROOT.glob("*/static"):
            for file in folder.rglob("*.*"):
                address = f"{server.url}/static/{file.relative_to(folder)}"
                assert visitor.get(address).status == 200, address


if __name__ == "__main__":
    check(sys.argv[1])
