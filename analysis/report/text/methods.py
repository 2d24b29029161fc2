"""The methods section, filled in from what was really done."""

from collections.abc import Iterator
from typing import Any

from analysis.report import Results
from analysis.report.text.phrases import counted, listing


def methods(results: Results) -> list[str]:
    parts = (_material, _procedure, _exclusions, _statistics, _software)
    return [paragraph for part in parts if (paragraph := " ".join(part(results)))]


def _material(results: Results) -> Iterator[str]:
    if not (study := results.get("study")):
        yield "The answers were read from a table, which does not say how they were gathered."
        return
    if not study["provenance"]:
        return
    corpus, systems, audio = (study["provenance"][key] for key in ("corpus", "systems", "audio"))
    yield (
        f"A pool of {counted(study['melodies'], 'melody', 'melodies')} was drawn with seed "
        f"{study['protocol']['seed']} from the test split of the corpus '{corpus['name']}' "
        f"(fingerprint {corpus['fingerprint']})."
    )
    yield corpus["origin"]
    sizes = listing(f"{n:,} {split}" for split, n in sorted(corpus["excerpts"].items()))
    yield f"It has {sizes} excerpts."
    yield f"Each melody was harmonized by {listing(map(_system, systems, systems.values()))}."
    yield (
        f"Clips were rendered by {audio['engine']} {audio['engine_version']} with the SoundFont "
        f"{audio['soundfont']} (melody: {audio['melody_instrument']}; root-position triads below "
        f"it: {audio['chord_instrument']}) and levelled to {audio['loudness_lufs']:g} LUFS."
    )


def _system(name: str, facts: dict[str, Any]) -> str:
    kinds = {
        "human": "the corpus's own chords",
        "imported": "imported chords",
        "trained": f"trained with seed {facts['seed']}",
    }
    return f"{name} ({kinds[facts['kind']]})"


def _procedure(results: Results) -> Iterator[str]:
    if results["simulated"]:
        yield "All participants were simulated."
    if study := results.get("study"):
        protocol = study["protocol"]
        yield (
            f"Each participant was given {counted(protocol['trials'], 'blind trial')}: a melody "
            "alone, then two of its harmonizations. Pairs, sides, positions and melodies were "
            "balanced across participants."
        )
        if protocol["require_listening"]:
            yield "No answer was accepted sooner than its clips lasted."
        checks = {"headphone_check": "a headphone check", "attention_check": "an attention trial"}
        if given := [words for key, words in checks.items() if protocol[key]]:
            yield f"There was also {listing(given)}; failing did not by itself exclude anyone."
    if ranked := results["win_probability"]:
        yield f"Participants chose the better clip on {_criteria(results, ranked)}."
    if rated := results["ratings"]:
        yield f"They could rate each clip from 1 to 5 on {_criteria(results, rated)}."


def _criteria(results: Results, names: dict[str, Any]) -> str:
    return listing(results["criteria"][name] for name in names)


def _exclusions(results: Results) -> Iterator[str]:
    flow, cleaning = results["participants"], results["cleaning"]
    if not flow["answered"]:
        return
    yield (
        f"Of {counted(flow['answered'], 'participant')} who answered a trial, "
        f"{flow['incomplete']:,} did not finish and {flow['excluded']:,} were excluded by an admin."
    )
    if cleaning["min_seconds"] is not None:
        yield (
            f"Those who took under {cleaning['min_seconds']:g} seconds "
            f"(n = {flow['too_quick']:,}) were removed, which left {flow['analysed']:,}."
        )
    if results["win_probability"] and cleaning["before"]["ratings"]:
        removed = cleaning["contradictory"]["ratings"]
        yield (
            f"Of their {removed + cleaning['after']['ratings']:,} ratings, {removed:,} were "
            "removed because they contradicted the same trial's ranking."
        )


def _statistics(results: Results) -> Iterator[str]:
    equivalence = results["equivalence"]
    if results["bradley_terry"]:
        yield (
            "Choices were analysed with a Bradley-Terry model for each criterion, with an order "
            "effect wherever a pair was heard in both orders."
        )
    if results["t_tests"]:
        yield "Ratings were compared by paired t-tests and Wilcoxon signed-rank tests."
    if any(results["ordinal"].values()):
        yield "They were also analysed with a cumulative logit model."
    if clusters := results["clustered_by"]:
        yield (
            f"Except in the ordinary paired tests, errors are clustered by {listing(clusters)} "
            "and referred to Student's t."
        )
    if results["bradley_terry"] or results["t_tests"]:
        yield "Pairwise tests are two-sided at 5%, with Holm's correction within each criterion."
    if any(equivalence["choices"].values()) or any(equivalence["ratings"].values()):
        yield (
            "Equivalence with human was judged by two one-sided tests, with margins of "
            f"{equivalence['margin']:g} in win probability and {equivalence['rating_margin']:g} "
            "in mean rating."
        )
    if test := results["stopping_test"]:
        yield (
            f"The comparison of {test['a']} and {test['b']} was named in the study file and "
            "tested with a beta-binomial e-value, which stays valid under optional stopping."
        )


def _software(results: Results) -> Iterator[str]:
    def named(versions: dict[str, str]) -> str:
        return listing(f"{package} {version}" for package, version in versions.items())

    if provenance := results.get("study", {}).get("provenance"):
        yield f"The study was built with {named(provenance['versions'])}."
    yield f"The analysis used {named(results['versions'])}."
