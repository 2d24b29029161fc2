"""`rank`: put the versions in order on every criterion."""

from collections import Counter
from collections.abc import Iterator, Sequence
from random import Random

from django.utils.translation import gettext as _

from survey.criteria import Criterion
from survey.tasks.form_fields import Prompt, radios, version_name
from survey.tasks.task import MOST_VERSIONS, Answers, ClipAnswer, Impression, Task


class RankTask(Task):
    name = "rank"
    possible_versions = range(2, MOST_VERSIONS + 1)
    asks_ranks = True
    stylesheet = "tasks/rank/style.css"
    title = "Put them in order"
    description = "Up to eight versions, ranked from the best down."
    picture = "tasks/rank/picture.svg"
    position = 3
    measure = "wins"
    summary = "put versions of a melody in order"

    def template(self) -> str:
        return "tasks/rank/fields.html"

    def opening(self) -> str:
        if not self.is_about_taste():
            return _("Each comes in several versions, for you to put in order.")
        return _("Each comes in several versions. Put them in order, from the best down.")

    def request(self) -> str:
        return _("Listen to every version, then put them in order.")

    def prompts(self) -> list[Prompt]:
        ranks = [(str(rank), str(rank)) for rank in range(1, self.versions + 1)]
        return [
            Prompt(_rank(each, slot), radios(version_name(slot), ranks, coerce=int), each, slot)
            for each in self.criteria
            for slot in self.slots
        ]

    def conflicts(self, answers: Answers) -> Iterator[tuple[str, str]]:
        for criterion in self.criteria:
            names = [_rank(criterion, slot) for slot in self.slots]
            ranks = {name: answers[name] for name in names if name in answers}
            times = Counter(ranks.values())
            for name, rank in ranks.items():
                if times[rank] > 1:
                    yield name, _("Another version has this place too. Use each place once.")

    def clip_answers(self, criterion: Criterion, answers: Answers) -> list[ClipAnswer]:
        return [ClipAnswer(rank=answers[_rank(criterion, slot)]) for slot in self.slots]

    def simulate(self, criterion: Criterion, heard: Sequence[Impression], rng: Random) -> Answers:
        best_first = sorted(heard, key=lambda impression: -impression.quality)
        return {
            _rank(criterion, slot): best_first.index(impression) + 1
            for slot, impression in zip(self.slots, heard, strict=True)
        }


def _rank(criterion: Criterion, slot: str) -> str:
    return f"rank_{slot}_{criterion.name}"
