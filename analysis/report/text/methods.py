"""The methods section, filled in from what was really done."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from analysis.report.text import design_methods, sentences
from analysis.report.text.assumptions import assumed_scale
from analysis.report.text.claims import has_ties, is_neutral
from analysis.report.text.credits import LOUDNESS, corpus_credit, metric_methods, sound_credit
from analysis.report.text.excerpt_methods import excerpt_methods
from analysis.report.text.joined_studies import how_joined
from analysis.report.text.phrases import criterion_in, from_to, join_words, pool_size, time_limit
from analysis.report.text.selection import selection_methods
from analysis.report.text.statistical_methods import statistical_methods
from analysis.result_types import AboutStudy, Results
from harmonizers.errors import counted
from harmonizers.models.origins import origin_of
from harmonizers.printed_names import NO_NAMES, Names
from harmonizers.voicings import voicings
from survey.provenance import Provenance

# What only the researcher knows. The page marks text in these brackets.
GAPS = (
    "[To add: how and when participants were recruited.]",
    "[To add: whether and how much they were paid.]",
    "[To add: the ethics approval or exemption.]",
)


def methods(results: Results) -> list[str]:
    parts = (_questions, selection_methods, _participants, _counts, _cleaning)
    paragraphs = [*_design(results), *(" ".join(part(results)) for part in parts)]
    paragraphs += [*statistical_methods(results), " ".join(metric_methods(results))]
    return [*filter(None, paragraphs), _software(results)]


def _design(results: Results) -> Iterator[str]:
    """The paragraphs on the music and the procedure."""
    names = results.get("names", {})
    if "joined" in results:
        yield " ".join(how_joined(results))
        for study in results["joined"]["studies"]:
            own = [*_material(study, names), *_procedure(study)]
            yield " ".join([f"Study {study['slug']}.", *own])
    elif "study" in results:
        yield " ".join(_material(results["study"], names))
        yield " ".join(_procedure(results["study"]))
    else:
        yield "The answers were read from a table. [To add: the music and the procedure.]"


def _material(study: AboutStudy, names: Names) -> Iterator[str]:
    pool = pool_size(study["melodies"], study["songs"])
    yield from material(study["provenance"], pool, study["protocol"]["seed"], names)


def material(
    provenance: Provenance, pool: str, seed: int, names: Names = NO_NAMES
) -> Iterator[str]:
    if "files" in provenance:
        yield from _own_material(provenance, pool, names)
        return
    if corpus := provenance.get("corpus"):
        yield (
            f"A pool of {pool} was drawn with seed {seed} from the test "
            f"split of the corpus '{corpus['name']}' (fingerprint {corpus['fingerprint']})."
        )
        yield from corpus_credit(corpus["origin"])
        sizes = join_words(f"{n:,} {split}" for split, n in sorted(corpus["excerpts"].items()))
        yield f"The corpus has {sizes} excerpts."
    else:
        yield f"A pool of {pool} was compiled."
    if systems := provenance.get("systems"):
        models = join_words(_system(names.get(x, x), facts) for x, facts in systems.items())
        yield f"Each melody was harmonized by {models}."
        yield from _training(provenance, names)
    yield from excerpt_methods(provenance)
    if voicing := provenance.get("voicing"):
        yield f"Notes were rendered {voicings()[voicing].method}."
    if audio := provenance.get("audio"):
        chords = "chords" if voicing else "root-position triads below it"
        yield (
            f"Clips were made by {audio['engine']} {audio['engine_version']} with the "
            f"SoundFont {audio['soundfont']} (melody: {audio['melody_instrument']}; "
            f"{chords}: {audio['chord_instrument']}) and levelled to "
            f"{audio['loudness_lufs']:g} {LOUDNESS}."
        )
    yield from sound_credit(provenance)


def _own_material(provenance: Provenance, pool: str, names: Names) -> Iterator[str]:
    files = provenance["files"]
    yield f"A pool of {pool} was compiled."
    yield "[To add: the music, and how each system's files were made.]"
    if left_out := len(files["left_out"]):
        yield f"Melodies that some system lacked (n = {left_out:,}) were left out."
    if systems := provenance.get("systems"):
        models = join_words(_system(names.get(x, x), facts) for x, facts in systems.items())
        corpus = provenance["corpus"]["name"]
        yield f"They were also harmonized by {models}, of the corpus '{corpus}'."
        yield from corpus_credit(provenance["corpus"]["origin"])
        yield from _training(provenance, names)
    yield from excerpt_methods(provenance)
    if audio := provenance.get("audio"):
        manner = voicings()[files["voicing"]].method
        yield (
            f"Notes were rendered {manner} by {audio['engine']} {audio['engine_version']} with "
            f"the SoundFont {audio['soundfont']}."
        )
    yield from sound_credit(provenance)
    yield f"All versions were levelled to {files['loudness_lufs']:g} {LOUDNESS} and encoded alike."


def _system(name: str, facts: Mapping[str, object]) -> str:
    kinds = {
        "human": "the corpus's own chords",
        "imported": "imported chords",
        "trained": f"trained with seed {facts['seed']}",
    }
    return f"{name} ({kinds[str(facts['kind'])]})"


def _training(provenance: Provenance, names: Names) -> Iterator[str]:
    without, learned = defaultdict(list), defaultdict(list)
    for key, facts in provenance["systems"].items():
        name = names.get(key, key)
        if origin := origin_of(key, facts, name):
            yield origin
        if isinstance(songs := facts.get("songs_left_out"), list):
            without[len(songs)].append(name)
        if melodies := provenance.get("seen_in_training", {}).get(key):
            learned[len(melodies)].append(name)
    for count, models in without.items():
        yield (
            f"The training and validation data of {join_words(models)} left out "
            f"{counted(count, 'song')} whose intervals and rhythm matched a melody that was "
            "set aside for testing."
        )
    for count, models in learned.items():
        yield (
            f"The training data of {join_words(models)} included {count:,} of the study's melodies."
        )


def _procedure(study: AboutStudy) -> Iterator[str]:
    yield from (each.kept() for each in design_methods.procedure(study["protocol"]))


def _questions(results: Results) -> Iterator[str]:
    yield (asked := " ".join(_asked(results)))
    if study := results.get("study"):
        yield from design_methods.placeholders(asked, study["protocol"].get("factors", {}))


def _asked(results: Results) -> Iterator[str]:
    """A table does not say how its questions were worded."""
    for name in results["criteria"]:
        wording, asked = results["wording"][name], []
        is_worded = "study" in results and bool(wording["low"])
        if name in results["design"]["ranked"]:
            asked.append(_ordering(results, name))
        if shares := results["labels"].get(name):
            offered = (f'"{label}"' for label in next(iter(shares.values())))
            asked.append(f"labelled each clip {join_words(offered, 'or')}")
        if name in results["rating_means"]:
            low, high = map(str, wording["scale"])
            if is_worded:
                low, high = f'{low} ("{wording["low"]}")', f'{high} ("{wording["high"]}")'
            points = wording.get("points")
            scale = sentences.worded_scale(wording["scale"][0], points) if points else ""
            if assumed_scale(results, name):
                scale = f"on a scale that is assumed to run from {low} to {high}"
            asked.append(f"were asked to rate each clip {scale or f'from {low} to {high}'}")
        words = f' ("{wording["description"]}")' if is_worded and wording["description"] else ""
        if asked:
            yield f"On {criterion_in(results, name)}{words}, participants {join_words(asked)}."
    if results["assumed"]["direction"]:
        yield "[To add: the scale that participants saw, and its words.]"
    if results["assumed"]["order"]:
        yield "[To add: the order in which the clips were played.]"


def _ordering(results: Results, criterion: str) -> str:
    if results["design"]["versions"] > 2:
        return "put the clips in order"
    if criterion in results["graded_preference"]:
        return "chose between the clips on five points, from clearly A to clearly B"
    may_tie = "study" in results and results["study"]["protocol"]["preference"] != "forced"
    may_tie |= has_ties(results, criterion)
    chose = "chose one of the clips" if is_neutral(results, criterion) else "chose the better clip"
    return chose + (", or neither" if may_tie else "")


def _participants(results: Results) -> Iterator[str]:
    flow, min_seconds = results["participants"], results["cleaning"]["min_seconds"]
    if results["simulated"]:
        yield "All participants were simulated."
    yield from GAPS
    if "study" in results and "screened_out" in results["study"]:
        yield f"Those screened out (n = {results['study']['screened_out']:,}) had no trial."
    if not flow["answered"] or results["design"]["anonymous"]:
        return
    lost = {"did not finish": flow["incomplete"], "had been excluded": flow["excluded"]}
    fates = [f"{count:,} {fate}" for fate, count in lost.items() if count] or ["all finished"]
    answered = counted(flow["answered"], "participant")
    if results["assumed"]["finished"]:
        yield f"The table holds {answered}, and does not say who finished."
        yield "[To add: how many started, and how many left.]"
    else:
        yield f"Of {answered} who answered a trial, {join_words(fates)}."
    if flow["excluded"]:
        yield "[To add: why participants were excluded.]"
    if min_seconds and not flow["too_quick"]:
        yield f"Nobody who finished took under {time_limit(results)}, the limit for removal."
    elif min_seconds:
        yield (
            f"Those who took under {time_limit(results)} (n = {flow['too_quick']:,}) were "
            f"removed, which left {flow['analysed']:,}."
        )


def _counts(results: Results) -> Iterator[str]:
    balance, counts = results["balance"], []
    if pairs := balance["trials_of_a_pair"]:
        counts.append(f"{from_to(*pairs)} for each pair of systems")
    elif systems := balance["trials_of_a_system"]:
        counts.append(f"{from_to(*systems)} for each system")
    if melodies := balance["trials_of_a_melody"]:
        counts.append(f"{from_to(*melodies)} for each melody that was heard")
    if counts:
        yield f"The trials analysed numbered {join_words(counts)}."
    if first := balance["share_heard_first"]:
        shares = from_to(*(f"{share:.0%}" for share in first))
        yield f"Each system was version A in {shares} of its trials."


def _cleaning(results: Results) -> Iterator[str]:
    cleaning = results["cleaning"]
    if held := sentences.held_against(cleaning["held_against"], results["criteria"]):
        removed = cleaning["contradictory"]["ratings"]
        count = f": {removed:,} of {removed + cleaning['after']['ratings']:,} ratings"
        yield sentences.RULE_2.done(count=count, held=held)


def _software(results: Results) -> str:
    def named(versions: dict[str, str]) -> str:
        return join_words(f"{package} {version}" for package, version in versions.items())

    analysis = f"The analysis used {named(results['versions'])}."
    if "joined" in results:
        studies = results["joined"]["studies"]
        built = {
            x["slug"]: versions for x in studies if (versions := x["provenance"].get("versions"))
        }
        each = (f"The study {slug} was built with {named(x)}." for slug, x in built.items())
        return " ".join([*each, analysis])
    if "study" in results and (built_with := results["study"]["provenance"].get("versions")):
        return f"The study was built with {named(built_with)}. {analysis}"
    return analysis
