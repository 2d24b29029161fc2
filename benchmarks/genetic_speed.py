"""The genetic algorithm beside DEAP, with the same fitness, population and generations.

DEAP also gets our tournament size, our mutation and our proposals for new genes. It would need
minutes for the whole test split, so each repeat takes a different sample of the melodies.
"""

import math
import random
import statistics
from collections import Counter
from collections.abc import Sequence

import numpy as np
from deap import algorithms, base, creator, tools

from benchmarks.support.corpora import imported
from benchmarks.support.measure import compare, report
from harmonizers.features import chord_indices
from harmonizers.models.genetic import (
    ENTROPY_STEP,
    MUTATIONS_PER_CHILD,
    TOURNAMENT,
    Genetic,
    proposed_chords,
)
from harmonizers.music.leadsheet import Melody

REPEATS = 3
MELODIES_PER_REPEAT = 100
Genes = list[int]


class Peer:
    """Plain lists throughout, which Python indexes faster than arrays."""

    def __init__(self, model: Genetic) -> None:
        self.model = model
        self.trigrams = model.fitness.given_two_chords.tolist()
        self.entropies = model.fitness.of_entropy.tolist()

    def fitness(self, genes: Genes, local: list[list[float]]) -> tuple[float]:
        shares = [count / len(genes) for count in Counter(genes).values()]
        entropy = -sum(share * math.log(share) for share in shares)
        triples = zip(genes, genes[1:], genes[2:], strict=False)
        return (
            sum(scores[chord] for scores, chord in zip(local, genes, strict=True))
            + sum(self.trigrams[first][second][third] for first, second, third in triples)
            + self.entropies[int(entropy / ENTROPY_STEP)],
        )

    def evolve(self, local: np.ndarray) -> Genes:
        proposals = proposed_chords(local[:, None])[..., 0].tolist()

        def mutate(genes: Genes) -> tuple[Genes]:
            for half_bar, choices in enumerate(proposals):
                if random.random() < MUTATIONS_PER_CHILD / len(genes):
                    genes[half_bar] = random.choice(choices)
            return (genes,)

        toolbox = base.Toolbox()
        toolbox.register("clone", creator.Individual)  # much faster than DEAP's own deepcopy
        toolbox.register("evaluate", self.fitness, local=local.tolist())
        toolbox.register("select", tools.selTournament, tournsize=TOURNAMENT)
        toolbox.register("mate", tools.cxTwoPoint)
        toolbox.register("mutate", mutate)
        population = [
            creator.Individual(map(random.choice, proposals)) for _ in range(self.model.population)
        ]
        best = tools.HallOfFame(1)
        algorithms.eaSimple(
            population, toolbox, 1, 1, self.model.generations, halloffame=best, verbose=False
        )
        return list(best[0])

    def mean_fitness(self, melodies: Sequence[Melody], answers: Sequence[Genes]) -> float:
        pairs = zip(answers, self.model.fitness.local_scores(melodies), strict=True)
        return statistics.mean(self.fitness(genes, local.tolist())[0] for genes, local in pairs)


def main() -> None:
    with imported() as corpus:
        model = Genetic()
        model.fit(corpus.train, corpus.validation, seed=0)
    random.seed(0)
    melodies = random.sample([sheet.melody for sheet in corpus.test], REPEATS * MELODIES_PER_REPEAT)
    creator.create("Maximum", base.Fitness, weights=(1.0,))
    creator.create("Individual", list, fitness=creator.Maximum)
    peer = Peer(model)
    our_answers: list[Genes] = []
    deap_answers: list[Genes] = []

    def ours() -> None:
        sample = melodies[len(our_answers) :][:MELODIES_PER_REPEAT]
        our_answers.extend(chord_indices(chords).tolist() for chords in model.harmonize(sample))

    def deap() -> None:
        sample = melodies[len(deap_answers) :][:MELODIES_PER_REPEAT]
        deap_answers.extend(map(peer.evolve, model.fitness.local_scores(sample)))

    name = f"Genetic algorithm on {MELODIES_PER_REPEAT} melodies, against DEAP"
    compare(name, ours, deap, 50, REPEATS)
    our_mean, deap_mean = (
        peer.mean_fitness(melodies, found) for found in (our_answers, deap_answers)
    )
    figure = f"ours {our_mean:.2f}, DEAP {deap_mean:.2f}"
    report("Genetic algorithm, mean fitness", figure, "equal or higher", our_mean >= deap_mean)


if __name__ == "__main__":
    main()
