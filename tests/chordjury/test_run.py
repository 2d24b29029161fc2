"""`./run`, with a stand-in for pip and venv."""

import shutil
import sys
from importlib.machinery import SourceFileLoader
from types import ModuleType

import pytest

from tests.servers import ROOT


class Computer:
    """Its pip cannot install what `lacks` names, nor the pinned version of `lacks_pinned`."""

    def __init__(self, folder):
        for name in ("run", "pyproject.toml", "requirements.txt", "requirements-dev.txt"):
            shutil.copy(ROOT / name, folder)
        self.run = ModuleType("run")
        self.run.__file__ = str(folder / "run")
        SourceFileLoader("run", self.run.__file__).exec_module(self.run)
        self.run.succeeds, self.run.identity_of = self.succeeds, self.identity_of
        self.python, self.lacks, self.lacks_pinned, self.calls = "3.12-arm64", (), (), []

    def identity_of(self, python):
        if python == sys.executable:
            return self.python
        return python.read_text() if python.exists() else None

    def succeeds(self, *command):
        self.calls.append(command)
        if "venv" in command:
            self.run.PYTHON.parent.mkdir(parents=True)
            self.run.PYTHON.write_text(self.python)
            self.run.PYTHON.with_name("pip").touch()
            return True
        pinned = "--constraint=requirements.txt" in command
        refused = (*self.lacks, *(self.lacks_pinned if pinned else ()))
        if any(word.startswith(refused) for word in command):
            return False
        with (self.run.VENV / "installed").open("a") as file:
            file.writelines(f"{word} {'pinned' if pinned else 'free'}\n" for word in command)
        return True

    def set_up(self, for_tests=False):
        self.calls.clear()
        self.run.set_up(for_tests)

    def installed(self, package):
        lines = (self.run.VENV / "installed").read_text().splitlines()
        return [line.split()[-1] for line in lines if line.startswith(f"{package}>")]


@pytest.fixture
def computer(tmp_path):
    return Computer(tmp_path)


def test_the_pins_are_installed_once(computer):
    computer.set_up(for_tests=True)
    assert [computer.installed(name) for name in ("numpy", "torch")] == [["pinned"]] * 2
    computer.set_up(for_tests=True)
    assert computer.calls == []


def test_sphinx_is_installed_only_for_the_manual(computer):
    computer.set_up(for_tests=True)
    assert computer.installed("sphinx") == []
    computer.run.set_up(for_tests=False, for_docs=True)
    assert computer.installed("sphinx") == ["pinned"]


def test_a_pin_without_a_wheel_gives_way_to_its_range(computer, capsys):
    computer.lacks_pinned = ("torch",)
    computer.set_up()
    assert (computer.installed("numpy"), computer.installed("torch")) == (["pinned"], ["free"])
    assert "The tested versions of torch cannot be installed" in capsys.readouterr().err


def test_without_torch_and_midirenderer_the_rest_is_installed(computer, capsys):
    computer.lacks = ("torch", "midirenderer", "hmmlearn")
    computer.set_up(for_tests=True)
    assert (computer.installed("django"), computer.installed("torch")) == (["pinned"], [])
    said = capsys.readouterr().err
    assert "crf, nade, stharm and crf-full cannot be used" in said
    assert "needs the FluidSynth library" in said


def test_a_failed_install_says_what_is_needed_and_leaves_nothing(computer):
    computer.lacks = ("numpy",)
    with pytest.raises(SystemExit, match=r"wheels for this computer and Python 3\.12-arm64"):
        computer.set_up()
    assert not computer.run.VENV.exists()


def test_a_killed_install_starts_afresh(computer):
    computer.run.ensure_environment()
    (leftover := computer.run.VENV / "half a package").touch()
    computer.set_up()
    assert not leftover.exists()
    assert computer.installed("numpy")


def test_failing_test_tools_cost_no_working_environment(computer):
    computer.set_up()
    computer.lacks = ("playwright",)
    with pytest.raises(SystemExit, match="the test tools"):
        computer.set_up(for_tests=True)
    assert computer.installed("numpy")


def test_each_python_gets_its_own_environment_and_none_is_lost(computer):
    computer.set_up()
    (mine := computer.run.VENV / "the user's own package").touch()
    computer.python = "3.13-arm64"
    computer.set_up()
    assert (computer.run.PYTHON.read_text(), mine.exists()) == ("3.13-arm64", False)
    computer.python = "3.12-arm64"
    computer.set_up()
    assert (mine.exists(), computer.calls) == (True, [])
