"""What a listener does in a trial. Each task is a module or a folder here, and is found by itself.

fixtures/extensions/pick.py is an example of a new one.
"""

import inspect
import pkgutil
from collections.abc import Iterator
from importlib import import_module

from survey.tasks.task import Task


def _find_tasks() -> Iterator[type[Task]]:
    for found in pkgutil.iter_modules(__path__, f"{__name__}."):
        for _, member in inspect.getmembers(import_module(found.name), inspect.isclass):
            if issubclass(member, Task) and member is not Task and member.__module__ == found.name:
                yield member


TASKS = {task.name: task for task in sorted(_find_tasks(), key=lambda task: task.position)}
# The study file's keys that belong to a task.
TASK_OPTIONS = {key: option for task in TASKS.values() for key, option in task.options.items()}
DEFAULT_TASK = "pair"  # the paper's


def first_task_for(systems: int) -> str:
    """The first task that a study with this many systems can have."""
    return next(
        name for name, task in TASKS.items() if task.possible_versions[0] <= max(1, systems)
    )


__all__ = ["DEFAULT_TASK", "TASKS", "TASK_OPTIONS", "Task", "first_task_for"]
