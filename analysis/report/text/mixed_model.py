"""What the notes and the methods say about the mixed model of the ratings."""

from collections.abc import Iterable, Iterator

from analysis.report.text.claims import has_few_songs
from analysis.report.text.phrases import criterion_in, join_words
from analysis.result_types import Results
from harmonizers.errors import counted

TERMS = {
    "participant": "participant",
    "song": "song",
    "participant:system": "participant by system",
    "song:system": "song by system",
    "residual": "residual",
}


def _by_terms(results: Results, key: str) -> Iterator[tuple[str, str]]:
    """Each set of the terms under `key`, in words, with the criteria that have it."""
    criteria: dict[str, list[str]] = {}
    for name, model in results.get("mixed_model", {}).items():
        terms: Iterable[str] = model[key]  # type: ignore[literal-required]
        if words := [TERMS[term] for term in terms if term != "residual"]:
            criteria.setdefault(join_words(words), []).append(criterion_in(results, name))
    return ((terms, join_words(names)) for terms, names in criteria.items())


def mixed_model_cautions(results: Results) -> Iterator[str]:
    if results["mixed_model"] and has_few_songs(results):
        yield (
            "The mixed model's z-tests treat its variances as known, though they come from "
            f"{counted(results['balance']['songs'] or 0, 'song')}. So its p-values may be too "
            "small and its intervals too narrow. No finding rests on it."
        )
    for terms, criteria in _by_terms(results, "left_out"):
        yield (
            f"The mixed model of {criteria} would be too large with an effect of {terms}. Without "
            "it, its p-values may be too small."
        )


def mixed_model_methods(results: Results) -> Iterator[str]:
    joined = " and the study" if "joined" in results else ""
    for terms, criteria in _by_terms(results, "sd"):
        yield (
            f"The ratings on {criteria} were also fitted by a linear mixed model, with fixed "
            f"effects of the system{joined}, and crossed random intercepts for {terms}."
        )
    if results.get("mixed_model"):
        yield (
            "It was estimated by restricted maximum likelihood with MixedLM of statsmodels "
            "(Seabold and Perktold 2010). Pairs have Wald's z-test, with the correction of Holm "
            "(1979) within each criterion. That test can be too liberal with few songs or "
            "participants, so no finding rests on it."
        )
