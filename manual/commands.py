"""docs/commands.md, from the commands' own help."""

from argparse import Action, ArgumentParser
from collections import Counter
from collections.abc import Iterable, Iterator

from django.core.management import get_commands, load_command_class
from django.core.management.base import BaseCommand

APPS = ("chordjury", "analysis", "survey", "harmonizers")
INTERNAL = ("server_task",)
SHARED_BY = 3  # an argument with one meaning in this many commands is explained once, at the top
INTRODUCTION = """\
# Commands

Write `./run COMMAND` in a clone, or `chordjury COMMAND` in an installed package. `./run` alone runs
`demo`. Django's `createsuperuser` and `changepassword` work too. Progress and errors go to standard
error, and a failure ends with a non-zero status. Several commands share these arguments:"""


def blocks() -> Iterator[str]:
    parsers = dict(_parsers())
    entries = Counter(_entry(each) for parser in parsers.values() for each in _arguments(parser))
    shared = [entry for entry, times in entries.items() if entry and times >= SHARED_BY]
    yield INTRODUCTION
    yield "\n".join(sorted(shared))
    for name, parser in parsers.items():
        arguments = _arguments(parser)
        usage = " ".join([name, *_usage(arguments, shared)])
        yield f"## {name}"
        yield f"{parser.description}" if usage == name else f"`{usage}`\n\n{parser.description}"
        for group in parser._action_groups[2:]:  # those with a title of their own
            arguments = [each for each in arguments if each not in group._group_actions]
        yield from _list(arguments, shared)
        for group in parser._action_groups[2:]:
            yield f"Options {group.title}:"
            yield from _list(group._group_actions, shared)


def _parsers() -> Iterator[tuple[str, ArgumentParser]]:
    for name, app in sorted(get_commands().items()):
        if app in APPS and name not in INTERNAL:
            yield name, load_command_class(app, name).create_parser("", name)


def _arguments(parser: ArgumentParser) -> list[Action]:
    """Without those that Django gives to every command."""
    of_django = {each.dest for each in BaseCommand().create_parser("", "")._actions}
    arguments = [each for each in parser._actions if each.dest not in of_django]
    if bare := [each.dest for each in arguments if each.option_strings and not each.help]:
        raise ValueError(f"{parser.prog.strip()} has no help text for {', '.join(bare)}.")
    return arguments


def _usage(arguments: Iterable[Action], shared: list[str]) -> Iterator[str]:
    """What must be given, and the options that the command's own list leaves out."""
    for each in sorted(arguments, key=lambda each: bool(each.option_strings)):
        if not each.option_strings or each.required:
            yield _written(each)
        elif _entry(each) in shared:
            yield f"[{_written(each)}]"


def _list(arguments: Iterable[Action], shared: list[str]) -> Iterator[str]:
    if entries := [entry for entry in map(_entry, arguments) if entry and entry not in shared]:
        yield "\n".join(entries)


def _entry(argument: Action) -> str:
    """Empty for a positional argument that the command's description explains."""
    term = _written(argument) if argument.option_strings else _value(argument)
    return f"- `{term}`: {argument.help.replace('%%', '%')}" if argument.help else ""


def _written(argument: Action) -> str:
    """Not by argparse's formatter, whose output differs between versions of Python."""
    forms = {0: "", "?": "[{}]", "*": "[{}...]", "+": "{}..."}
    value = forms.get(argument.nargs, "{}").format(_value(argument))
    return f"{', '.join(argument.option_strings)} {value}".strip()


def _value(argument: Action) -> str:
    return "|".join(argument.choices or ()) or str(argument.metavar or argument.dest.upper())
