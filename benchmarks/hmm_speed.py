"""Viterbi decoding beside hmmlearn, from the same profiles with the same parameters."""

import numpy as np
from hmmlearn.hmm import GaussianHMM

from benchmarks.support.corpora import imported
from benchmarks.support.measure import compare, report
from harmonizers.features import profiles
from harmonizers.models.hmm import HiddenMarkov, decode


def main() -> None:
    with imported() as corpus:
        model = HiddenMarkov()
        model.fit(corpus.train, corpus.validation, seed=0)
    parameters = model.parameters
    observed = profiles([sheet.melody for sheet in corpus.test])
    joined, lengths = np.concatenate(observed), list(map(len, observed))

    hmmlearn = GaussianHMM(len(parameters.chords), covariance_type="diag")
    hmmlearn.startprob_, hmmlearn.transmat_ = parameters.prior, parameters.transitions
    hmmlearn.means_, hmmlearn.covars_ = parameters.means, parameters.variances

    def ours() -> list[np.ndarray]:
        return decode(parameters, observed)

    def peer() -> np.ndarray:
        return parameters.chords[hmmlearn.predict(joined, lengths)]

    same = np.array_equal(np.concatenate(ours()), peer())
    report("HMM, same paths as hmmlearn", str(same), "True", same)
    compare(f"HMM decoding of {len(observed)} melodies, against hmmlearn", ours, peer, 1, 9)


if __name__ == "__main__":
    main()
