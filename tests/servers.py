"""Real processes on loopback, each ended by the test that started it."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).parents[1]
MANAGE = [sys.executable, str(ROOT / "manage.py")]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def imitating(*traits):
    """The environment in which Python behaves as on another computer: see tests/imitation."""
    inherited = os.environ.get("CHORDJURY_TEST_IMITATE", "")
    return {
        "PYTHONPATH": os.pathsep.join(map(str, [ROOT / "tests" / "imitation", ROOT])),
        "CHORDJURY_TEST_IMITATE": ",".join([inherited, *traits]),
    }


def command_output(command, check=True, **environment):
    environment = os.environ | {name: str(value) for name, value in environment.items()}
    done = subprocess.run(
        list(map(str, command)), env=environment, capture_output=True, encoding="utf-8"
    )
    assert not check or done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def manage(*arguments, check=True, **environment):
    return command_output([*MANAGE, *arguments], check, **environment)


class Server:
    """A process group that listens on `port`. Its output goes to the file `log`."""

    def __init__(self, command, port, log, cwd=None, **environment):
        self.port, self.log, self.url = port, Path(log), f"http://127.0.0.1:{port}"
        with self.log.open("ab") as output:
            self.process = subprocess.Popen(
                list(map(str, command)),
                cwd=cwd,
                env=os.environ | {name: str(value) for name, value in environment.items()},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

    def __enter__(self):
        try:
            wait_until(lambda: self.process.poll() is not None or is_listening(self.port), 600)
            assert self.process.poll() is None, self.log.read_text()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *exception):
        self.kill()

    def kill(self):
        """As `kill -9` does, to the workers too."""
        if self.process.returncode is None:
            if os.name == "nt":
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(self.process.pid)])
            else:
                # macOS refuses a signal to a group that has just ended.
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            wait_until(lambda: not is_listening(self.port))


@contextmanager
def serving(folder, port=None, workers=2, **environment):
    port = port or free_port()
    command = [*MANAGE, "serve", "--port", port, "--workers", workers]
    with Server(command, port, Path(folder, f"serve-{port}.log"), **environment) as server:
        yield server


def worker_ids(server):
    children = Path(f"/proc/{server.process.pid}/task").glob("*/children")
    return [int(pid) for file in children for pid in file.read_text().split()]
