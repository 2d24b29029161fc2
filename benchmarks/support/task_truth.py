"""The results of a `TaskStudy`, held against its population."""

from collections.abc import Iterator
from functools import cached_property

from analysis.result_types import Claim, Results
from benchmarks.support.task_studies import Population
from benchmarks.support.true_values import Covering, Truth

ROUNDING = 1e-6


class TaskTruth(Truth):
    @cached_property
    def population(self) -> Population:
        return Population(self.study.protocol, self.listeners)

    def holds(self, claim: Claim) -> bool:
        """Findings for these melodies only are judged where no system suits any melody.

        Elsewhere no two systems are equal on them, which leaves little room to be wrong.
        """
        true, kind = self.population, claim["kind"]
        if kind.endswith("_these_melodies") and self.listeners.song_spread:
            return True
        if kind == "group":
            return False
        if kind == "accuracy":
            excess = true.accuracy[0] - true.accuracy[1]
            return excess * (1 if claim["subject"] == "accuracy" else -1) > ROUNDING
        if kind == "side":
            return true.asked.ranked and super().holds(claim)
        if kind in ("metric", "stopping"):
            return super().holds(claim)
        a, b = map(self.study.protocol.systems.index, (claim["subject"], claim["against"]))
        if kind.startswith("equivalent"):
            return true.distance(a, b) < 1 - ROUNDING
        values = true.share(claim["label"]) if "label" in claim else true.strength
        return bool(values[a] - values[b] > ROUNDING)

    def coverings(self, results: Results) -> Iterator[Covering]:
        at = self.study.protocol.systems.index
        true, versions = self.population, self.study.protocol.versions
        name = true.asked.name
        if model := results["bradley_terry"].get(name):
            strength, order = true.bradley_terry
            for each in model["contrasts"]:
                yield Covering("contrasts", each, strength[at(each["a"])] - strength[at(each["b"])])
            for system, interval in model["strength_intervals"].items():
                yield Covering("strengths", interval, strength[at(system)])
            yield Covering("order effect", model["order_effect"], order)
            for met in results["ties"][name]:
                share = results["win_probability_intervals"][name][met["a"]][met["b"]]
                yield Covering("win shares", share, true.wins[at(met["a"]), at(met["b"])])
        for system, rank in results["mean_rank"].get(name, {}).items():
            yield Covering(
                "mean ranks", rank, versions - (versions - 1) * true.mean_wins[at(system)]
            )
        for graded in results["graded_preference"].get(name, []):
            yield Covering("mean grades", graded, true.grades[at(graded["a"]), at(graded["b"])])

        for system, mean in results["rating_means"].get(name, {}).items():
            yield Covering("mean ratings", mean, true.ratings[at(system)])
        for rated in results["rating_differences"]:
            lead = true.ratings[at(rated["a"])] - true.ratings[at(rated["b"])]
            yield Covering("rating differences", rated, lead)
        for each in ordinal["contrasts"] if (ordinal := results["ordinal"].get(name)) else ():
            yield Covering("ordinal contrasts", each, true.lead[at(each["a"]), at(each["b"])])

        for system, shares in results["labels"].get(name, {}).items():
            for label, share in shares.items():
                yield Covering("label shares", share, true.share(label)[at(system)])
        for named in results["label_differences"]:
            of_label = true.share(named["label"])
            lead = of_label[at(named["a"])] - of_label[at(named["b"])]
            yield Covering("label differences", named, lead)
        for accuracy in results["label_accuracy"].values():
            yield Covering("accuracy", accuracy, true.accuracy[0])
        for split in results["splits"].values():
            for comparison in split["comparisons"]:
                yield from (Covering("group differences", x, 0) for x in comparison["contrasts"])
