import numpy as np
import pandas as pd
import pytest
from statsmodels.discrete.discrete_model import Logit

from analysis.stats.metric_effects import metric_agreement, metric_effects
from benchmarks.support.synthetic import Listeners, simulated_judgements
from tests.analysis.small_tables import responses, votes_of


def test_agreement_counts_the_choices_that_a_metric_predicts():
    votes = votes_of(
        responses("""
            participant melody system_a system_b winner
            1 m     x     y a
            2 m     y     x b
            3 m     human y b
            4 m     y     z a
            5 other x     y a
        """)
    )
    values = np.array([[2.0, 5, 1, 1], [np.nan] * 4])
    table = metric_agreement(votes, {"che": values, "accuracy": values}, 0, ["accuracy"])
    counts = {rule: (share["wins"], share["n"]) for rule, share in table["che"].items()}
    assert counts == {"higher": (2, 3), "nearer_human": (0, 2)}
    assert table["accuracy"]["higher"]["n"] == 2


def test_a_metric_that_only_tells_the_systems_apart_agrees_but_predicts_nothing():
    listeners = Listeners({"human": 2, "x": 0, "y": -2}, hasty=0)
    votes = votes_of(simulated_judgements(listeners, 60, criteria=["overall"]))
    by_system = np.tile([2.0, 0, -2], (100, 1))
    noisy = by_system + np.random.default_rng(0).normal(size=by_system.shape)
    scores = {"noisy": noisy, "constant": by_system}

    assert metric_agreement(votes, scores, None, [])["noisy"]["higher"]["low"] > 0.7
    effects = metric_effects(votes, scores)
    assert list(effects) == ["noisy"]
    assert effects["noisy"]["p"] > 0.05

    lead = noisy[votes.melody, votes.a] - noisy[votes.melody, votes.b]
    systems = (np.eye(3)[votes.a] - np.eye(3)[votes.b])[:, 1:]
    peer = Logit(votes.a_won, pd.DataFrame(systems).assign(side=1, lead=lead / lead.std()))
    assert effects["noisy"]["estimate"] == pytest.approx(peer.fit(disp=False).params["lead"])
