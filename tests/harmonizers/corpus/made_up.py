import random

from harmonizers.corpus.store import load_corpus


def random_tune(seed, bars=8):
    choose = random.Random(seed).choices
    return "".join(f'"C"{"".join(choose("CDEFGABc", k=4))}|' for _ in range(bars - 1)) + "C4|"


def sheets_of(name):
    return [sheet for part in load_corpus(name).splits.values() for sheet in part]
