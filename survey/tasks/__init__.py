"""What a listener does in a trial. Each task is one module, and nothing else asks which it is."""

from survey.tasks.label import LabelTask
from survey.tasks.pair import PairTask
from survey.tasks.rank import RankTask
from survey.tasks.rate import RateTask
from survey.tasks.task import Task

TASKS: dict[str, Task] = {
    task.name: task for task in (PairTask(), RateTask(), RankTask(), LabelTask())
}

__all__ = ["TASKS", "Task"]
