"""Numbers that look like ratings and are none, and hints that must be right when pasted."""

import pandas as pd
import pytest

from tests.analysis.answers.elsewhere.made_up import (
    ANSWERS,
    LONG,
    WORDS,
    as_wide,
    assert_means,
    hints,
    notes,
    read,
    refusal,
    saved,
    simulated,
)

PLACES = ANSWERS.groupby(["participant", "melody"])["rating"].rank(method="first", ascending=False)
RANKED = ANSWERS.assign(rating=PLACES.astype(int))
GRID = "{melody} [{system}]"


def assert_ranks(reading):
    assert reading.judgements["rating"].isna().all()
    assert_means(reading._replace(judgements=reading.judgements.eval("rating = rank")), RANKED)


def by_mturk(answer, answers=ANSWERS):
    return [
        {"WorkerId": x.participant, "Input.melody": x.melody, "Input.system": x.system} | answer(x)
        for x in answers.itertuples()
    ]


@pytest.mark.parametrize(
    "rows",
    [
        as_wide(GRID, RANKED).replace({1: "1st", 2: "2nd", 3: "3rd choice"}),
        by_mturk(lambda clip: {"Answer.ranking": clip.rating}, RANKED),
    ],
    ids=["ordinals", "named"],
)
def test_ranks_are_not_taken_for_ratings(file, rows):
    assert_ranks(read(saved(rows, file)))


def test_a_slip_among_places_in_words_is_named(file):
    rows = as_wide(GRID, RANKED).replace({1: "1st", 2: "2nd", 3: "3rd"})
    rows.iloc[0, 0] = "frist"
    assert "'frist'" in (message := refusal(saved(rows, file)))
    assert "--words" not in message


def test_numbers_that_may_be_ranks_are_asked_about(file):
    (hint,) = hints(refusal(saved(as_wide(GRID, RANKED), file)))
    assert_ranks(read(file, *hint))
    assert_means(read(file, "--scale", "1,3"), RANKED)


def test_grids_of_ranks_beside_grids_of_ratings(file):
    rows = as_wide(GRID).join(as_wide(f"Rank {GRID}", RANKED))
    assert_means(reading := read(saved(rows, file)))
    assert "24 rows that hold ranks" in notes(reading)
    assert_ranks(read(file, "--stack", f"Rank {GRID}"))


def test_ratings_of_a_system_with_rank_in_its_name(file):
    answers = simulated(systems=("low rank", "baseline", "human"))
    assert_means(read(saved(as_wide(GRID, answers), file)), answers)


@pytest.mark.parametrize("form", ["{n} - {word}", "{word} ({n})", "{n} = {word}"])
@pytest.mark.parametrize("worded", [(1, 2, 3, 4, 5), (2, 5)])
def test_a_scale_that_counts_down_is_turned_round(file, form, worded):
    texts = {x: form.format(n=6 - x, word=WORDS[x]) if x in worded else 6 - x for x in WORDS}
    (hint,) = hints(refusal(saved(as_wide(GRID).replace(texts), file)))
    assert_means(read(file, *hint))


@pytest.mark.parametrize("code", ["-99", "999", "Don't know"])
def test_a_code_for_no_answer(file, code):
    rows = LONG.assign(rating=LONG["rating"].astype(str).mask(LONG.index == 3, code))
    (hint,) = hints(refusal(saved(rows, file)))
    assert_means(read(file, *hint), LONG.drop(3))


@pytest.mark.parametrize(
    "heading", ["{melody}_{system}.wav", "https://example.org/a/{system}/{melody}.mp3 - Good?"]
)
def test_headings_that_hold_a_clips_path(file, heading):
    assert_means(read(saved(as_wide(heading), file)))


def test_only_what_is_unsure_is_left_to_be_filled_in(file):
    rows = as_wide("{melody} - {system} [swing]").join(as_wide("{melody} - {system} [drive]"))
    (hint,) = hints(refusal(saved(rows, file)))
    assert hint == ["--stack", "{FIRST} - {system} [{SECOND}]"]
    assert "for FIRST, put" in refusal(file, *hint)


def test_numbered_melodies_are_never_offered_as_systems(file):
    answers = simulated(systems=("x", "y", "z")).replace({"old mill": "Song 1", "fen": "Song 2"})
    (hint,) = hints(refusal(saved(as_wide(GRID, answers), file)))
    assert_means(read(file, *hint), answers)
    unnamed = as_wide(GRID, answers.replace({"x": "fit", "y": "liking", "z": "overall"}))
    assert not hints(message := refusal(saved(unnamed, file)))
    assert "rename them" in message


def test_columns_of_means_are_no_melody(file):
    rows = as_wide(GRID).assign(**{"Mean [ours]": 3.5, "Mean [human]": 4.5})
    assert_means(read(saved(rows, file), "--scale", "1,5"))


def test_an_order_beside_the_systems_is_no_system(file):
    rows = LONG.pivot(index=["participant", "melody"], columns="system")["rating"].reset_index()
    (hint,) = hints(refusal(saved(rows.assign(order=[1, 2] * 4, years_of_lessons=3), file)))
    assert_means(read(file, *hint))


def test_a_column_for_each_criterion(file):
    (hint,) = hints(refusal(saved(ANSWERS.rename(columns={"rating": "fit"}), file)))
    assert_means(read(file, *hint), column="liking", criterion="liking")


def test_a_file_for_each_system_gets_one_hint(tmp_path):
    for system, own in LONG.groupby("system"):
        saved(own.drop(columns="system"), tmp_path / f"{system}.csv")
    (hint,) = hints(refusal(tmp_path))
    assert_means(reading := read(tmp_path, *hint))
    assert "participant=file" not in notes(reading)


def test_listeners_who_kept_the_default_id(tmp_path):
    for listener, own in LONG.groupby("participant"):
        saved(own.assign(participant="001"), tmp_path / f"{listener}.csv")
    (hint,) = hints(notes(read(tmp_path)))
    assert_means(read(tmp_path, *hint))


def test_a_mistyped_value_of_where_is_named(file):
    reading = read(saved(LONG, file), "--where", "system=ours", "system=humn")
    assert "--where system=humn: no row" in notes(reading)


@pytest.mark.parametrize(
    "answer",
    [
        lambda clip: {f"Answer.{word}.on": point == clip.rating for point, word in WORDS.items()},
        lambda clip: {"Answer.fit": clip.rating, "Answer.plays": 1 + clip.Index % 2},
    ],
    ids=["buttons without values", "a count of plays"],
)
def test_mturks_other_fields(file, answer):
    assert_means(read(saved(by_mturk(answer), file)))


def by_jspsych(screens):
    rows = [
        {"subject": clip.participant, "time_elapsed": 1} | screen
        for clip in ANSWERS.itertuples()
        for screen in screens(f"audio/{clip.system}/{clip.melody}.wav", clip.rating)
    ]
    return pd.DataFrame(rows, dtype=object)


def test_a_button_that_only_goes_on_is_no_rating(file):
    rows = by_jspsych(
        lambda path, rating: [
            {"trial_type": "audio-keyboard-response", "stimulus": path},
            {"trial_type": "html-button-response", "stimulus": "Rate", "response": rating - 1},
            {"trial_type": "html-button-response", "stimulus": "Next", "response": 0},
        ]
    )
    assert_means(read(saved(rows, file)), ANSWERS.eval("rating = rating - 1"))


def test_jspsychs_old_key_codes(file):
    played = {"trial_type": "audio-keyboard-response"}
    rows = by_jspsych(lambda path, rating: [played | {"stimulus": path, "key_press": 48 + rating}])
    assert_means(read(saved(rows, file)))


def test_webmushra_pages_that_are_named_after_their_one_clip(file):
    pages = LONG["melody"] + "_" + LONG["system"]
    rows = {"session_uuid": LONG["participant"], "stimuli_rating": LONG["rating"]}
    assert_means(read(saved(rows | {"trial_id": pages, "stimuli": "C1"}, file)))
    (hint,) = hints(notes(read(saved(rows | {"trial_id": "all", "stimuli": pages}, file))))
    assert_means(read(file, *hint))
