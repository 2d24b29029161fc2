"""`rank`: put the versions in order on every criterion."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext as _

from survey.criteria import Criterion
from survey.tasks.form_fields import Prompt, radios, version_name
from survey.tasks.task import MOST_VERSIONS, Answers, ClipAnswer, Impression, Task, slots

if TYPE_CHECKING:
    from survey.studyfile.schema import Protocol


class RankTask(Task):
    name = "rank"
    versions = range(2, MOST_VERSIONS + 1)
    summary = "put versions of a melody in order"

    def criterion_defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return {"rated": False}

    def misfit(self, criterion: Criterion) -> str:
        if criterion.rated or criterion.held_against:
            return "nothing is rated in it, so leave out `rated` and `held_against`"
        return super().misfit(criterion)

    def opening(self, protocol: "Protocol") -> str:
        if not self.is_about_taste(protocol):
            return _("Each comes in several versions, for you to put in order.")
        return _("Each comes in several versions. Put them in order, from the best down.")

    def request(self, protocol: "Protocol") -> str:
        return _("Listen to every version, then put them in order.")

    def prompts(self, protocol: "Protocol") -> list[Prompt]:
        ranks = [(str(rank), str(rank)) for rank in range(1, protocol.versions + 1)]
        return [
            Prompt(_rank(each, slot), radios(version_name(slot), ranks, coerce=int), each, slot)
            for each in protocol.criteria
            for slot in slots(protocol)
        ]

    def conflicts(self, protocol: "Protocol", answers: Answers) -> Iterator[tuple[str, str]]:
        for criterion in protocol.criteria:
            names = [_rank(criterion, slot) for slot in slots(protocol)]
            ranks = {name: answers[name] for name in names if name in answers}
            times = Counter(ranks.values())
            for name, rank in ranks.items():
                if times[rank] > 1:
                    yield name, _("Another version has this place too. Use each place once.")

    def clip_answers(
        self, protocol: "Protocol", criterion: Criterion, answers: Answers
    ) -> list[ClipAnswer]:
        return [ClipAnswer(rank=answers[_rank(criterion, slot)]) for slot in slots(protocol)]

    def simulate(
        self, protocol: "Protocol", criterion: Criterion, heard: Sequence[Impression], rng: Random
    ) -> Answers:
        best_first = sorted(heard, key=lambda impression: -impression.quality)
        return {
            _rank(criterion, slot): best_first.index(impression) + 1
            for slot, impression in zip(slots(protocol), heard, strict=True)
        }


def _rank(criterion: Criterion, slot: str) -> str:
    return f"rank_{slot}_{criterion.name}"
