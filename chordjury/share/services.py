"""The two tunnels, and finding their programs."""

import json
import os
import platform
import shutil
import subprocess
from contextlib import closing
from http.client import HTTPConnection, HTTPException

from chordjury.addresses import LOOPBACK
from chordjury.share.tunnel import Tunnel, free_port
from harmonizers.errors import InputError
from harmonizers.io.progress import note


class Cloudflared(Tunnel):
    name = "cloudflared"
    terms = (
        "Cloudflare can read all the traffic, with the answers, and sees listeners' addresses.\n"
        "The link is new at every start. Cloudflare offers it for testing, with no guarantee."
    )
    advice = "Check that this computer is online. Some networks block its port, 7844: try another."
    places = (r"C:\Program Files (x86)\cloudflared\cloudflared.exe",)

    @staticmethod
    def install_line(system: str) -> str:
        chip = {"x86_64": "amd64", "aarch64": "arm64"}.get(platform.machine(), "arm")
        releases = "https://github.com/cloudflare/cloudflared/releases/latest/download"
        target = "/usr/local/bin/cloudflared"
        download = f"sudo curl -fLo {target} {releases}/cloudflared-linux-{chip}"
        return {
            "Darwin": "brew install cloudflared",
            "Windows": "winget install --id Cloudflare.cloudflared",
        }.get(system, f"{download} && sudo chmod +x {target}")

    def arguments(self, port: int) -> list[str]:
        self.metrics_port = free_port()
        return [
            "tunnel",
            *("--config", os.devnull),  # the routes of a user's config.yml would overrule --url
            "--no-autoupdate",  # an update restarts it, with another link
            *("--metrics", f"{LOOPBACK}:{self.metrics_port}"),
            *("--url", f"http://{LOOPBACK}:{port}"),
        ]

    def address(self) -> str:
        name = self.is_connected() and self._metric("/quicktunnel").get("hostname")
        return f"https://{name.removeprefix('https://')}" if name else ""

    def is_connected(self) -> bool:
        return bool(self._metric("/ready"))

    def _metric(self, path: str) -> dict[str, str]:
        try:
            with closing(HTTPConnection(LOOPBACK, self.metrics_port, timeout=5)) as connection:
                connection.request("GET", path)
                reply = connection.getresponse()
                return dict(json.load(reply)) if reply.status == 200 else {}
        except (OSError, HTTPException, ValueError):
            return {}


class Tailscale(Tunnel):
    name = "tailscale"
    terms = (
        "Only this computer can read the traffic. Tailscale relays it encrypted, and sees "
        "listeners' addresses.\nThe link is the same at the next start."
    )
    advice = (
        "In Tailscale's settings, allow incoming connections. `tailscale funnel status` shows "
        "whether another program is using the Funnel."
    )
    places = (
        "/Applications/Tailscale.app/Contents/MacOS/Tailscale",
        r"C:\Program Files\Tailscale\tailscale.exe",
    )
    is_waiting_for_consent = False

    @staticmethod
    def install_line(system: str) -> str:
        return {
            "Darwin": "brew install --cask tailscale-app",
            "Windows": "winget install --id Tailscale.Tailscale",
        }.get(system, "curl -fsSL https://tailscale.com/install.sh | sh")

    def arguments(self, port: int) -> list[str]:
        self._require_login()
        return ["funnel", str(port)]  # without --bg, it lasts only as long as the process

    def address(self) -> str:
        links = [line for line in self.said if line.startswith("https://")]
        if "Available on the internet:" in self.said:
            after = self.said[self.said.index("Available on the internet:") :]
            return next((line.rstrip("/") for line in after if line in links), "")
        if links and not self.is_waiting_for_consent:
            self.is_waiting_for_consent, self.seconds_to_start = True, 600
            note(f"Tailscale needs you to allow Funnel, once. Open {links[0]}")
        return ""

    def _require_login(self) -> None:
        command = [self.program, "status", "--json"]
        try:
            status = subprocess.run(command, capture_output=True, timeout=30).stdout
            state = json.loads(status)["BackendState"]
        except (subprocess.TimeoutExpired, ValueError, KeyError) as error:
            raise InputError("Tailscale is not running. Start its app, and log in.") from error
        if state != "Running":
            raise InputError(
                f"Tailscale is not connected ({state}). Log in and connect in its app, "
                "or run: tailscale up"
            )


SERVICES: dict[str, type[Tunnel]] = {"cloudflared": Cloudflared, "tailscale": Tailscale}


def find(name: str | None) -> Tunnel:
    """Without a name, the first that is installed."""
    wanted = [SERVICES[name]] if name else list(SERVICES.values())
    for service in wanted:
        for program in filter(None, map(shutil.which, (service.name, *service.places))):
            return service(program)
    lines = "".join(f"\n  {service.install_line(platform.system())}" for service in wanted)
    names = " or ".join(service.name for service in wanted)
    raise InputError(f"--share needs {names}. Install it, then open a new terminal:{lines}")
