"""Firefox and WebKitGTK, with a screen and a sound card that lead nowhere."""

import json
import os
import signal
import socket
import subprocess
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path

import pytest

from tests import lacking
from tests.browser.webdriver import PATIENCE, HttpDriver, Marionette
from tests.servers import free_port, is_listening, wait_until


@contextmanager
def firefox(folder):
    program = lacking.program("firefox-esr")
    profile = folder / "profile"
    profile.mkdir()
    with _sound_card(folder) as sound, _dead_end() as proxy:
        preferences = {
            "marionette.port": 0,
            "network.proxy.type": 1,
            "network.proxy.http": "127.0.0.1",
            "network.proxy.http_port": proxy,
            "network.proxy.ssl": "127.0.0.1",
            "network.proxy.ssl_port": proxy,
            "network.proxy.failover_direct": False,
            "network.proxy.allow_bypass": False,
            "network.dns.disabled": True,
            "network.connectivity-service.enabled": False,
        }
        lines = [f'user_pref("{key}", {json.dumps(value)});' for key, value in preferences.items()]
        (profile / "user.js").write_text("\n".join(lines))
        command = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
        port = profile / "MarionetteActivePort"
        with (
            _running(
                command,
                folder,
                lambda: _written(port),
                PULSE_SERVER=sound,
                MOZ_DISABLE_NONLOCAL_CONNECTIONS="1",
            ),
            closing(Marionette(int(_written(port)))) as driver,
        ):
            yield driver


@contextmanager
def webkit(folder):
    """Under automation it has no disk cache, like a private tab of Safari."""
    program = lacking.program("WebKitWebDriver")
    if not (browsers := sorted(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser"))):
        pytest.skip("WebKitGTK's MiniBrowser is not installed")
    with _screen(folder) as display, _sound_card(folder) as sound, _dead_end() as proxy:
        options = {"binary": str(browsers[-1]), "args": ["--automation", "--geometry=1280x1000"]}
        proxies = {
            "proxyType": "manual",
            "httpProxy": f"127.0.0.1:{proxy}",
            "sslProxy": f"127.0.0.1:{proxy}",
            "noProxy": ["localhost", "127.0.0.1"],
        }
        # On a busy machine the driver sometimes never answers its first request.
        for attempts_left in (2, 1, 0):
            port = free_port()
            with _running(
                [program, f"--port={port}"],
                folder,
                partial(is_listening, port),
                DISPLAY=display,
                PULSE_SERVER=sound,
                WEBKIT_DISABLE_COMPOSITING_MODE="1",
                NO_AT_BRIDGE="1",
            ):
                try:
                    driver = HttpDriver(
                        port, {"webkitgtk:browserOptions": options, "proxy": proxies}
                    )
                except TimeoutError:
                    if attempts_left:
                        continue
                    raise
                yield driver
                return


@contextmanager
def _screen(folder):
    """Xvfb picks a free display, and prints its number once it is ready."""
    command = [lacking.program("Xvfb"), "-displayfd", 1, "-screen", 0, "1280x1024x24"]
    printed = folder / "Xvfb.out"
    with _running([*command, "-nolisten", "tcp"], folder, lambda: _written(printed)):
        yield f":{_written(printed)}"


@contextmanager
def _sound_card(folder):
    """Without one, a page's audio clock stands still."""
    address = folder / "sound"
    command = [
        lacking.program("pulseaudio"),
        "-n",
        "--exit-idle-time=-1",
        "--use-pid-file=no",
        "--realtime=no",
        "--high-priority=no",
        "--disable-shm",
        "--load=module-null-sink norewinds=1",  # or its first sound comes up to 2 s late
        f"--load=module-native-protocol-unix auth-anonymous=1 socket={address}",
    ]
    with _running(command, folder, address.exists):
        yield f"unix:{address}"


@contextmanager
def _dead_end():
    """A port that refuses every connection. As the proxy, it keeps a browser on loopback."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


@contextmanager
def _running(command, folder, is_ready, **variables):
    """At home in `folder`, and apart from the user's own desktop, settings and proxies."""
    name = Path(command[0]).name
    environment = {
        "PATH": os.environ["PATH"],
        "LANG": "C.UTF-8",
        **dict.fromkeys(["HOME", "TMPDIR", "XDG_RUNTIME_DIR"], str(folder)),
        **dict.fromkeys(["DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"], "disabled:"),
    }
    log = folder / f"{name}.log"
    with (folder / f"{name}.out").open("wb") as output, log.open("wb") as errors:
        process = subprocess.Popen(
            list(map(str, command)),
            env=environment | variables,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            start_new_session=True,
        )
    try:
        wait_until(lambda: process.poll() is not None or is_ready(), PATIENCE)
        assert process.poll() is None, log.read_text()
        yield
    finally:
        process.terminate()  # lets Xvfb remove its socket
        with suppress(subprocess.TimeoutExpired):
            process.wait(10)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _written(file):
    return file.read_text().strip() if file.exists() else ""
