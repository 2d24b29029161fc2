"""For the admin's pages: a message that names keys of the study file, in the forms' words."""

import re

from django import template

from survey.languages.codes import english_name_of

register = template.Library()
FIELDS = {
    "min_seconds": "the shortest believable visit, under Recruiting,",
    "trials": "the trials for each participant",
    "melodies": "the melodies in the study",
    "systems": "the judged versions",
    "references": "the versions that are heard first",
    "human": "the version that a person wrote, under Music",
    "recruiter_parameter": "the name of the ID in the link",
    "scores": "points",
    "labels": "answers to choose from",
    "corpus": "corpus",
    "contact": "contact",
    "melody_tracks": "the melody's track, under Music",
    "practice": "the practice trials",
    "optional_trials": "the optional trials",
    "shares": "the shares of the trials",
    "seconds": "seconds",
    "bars": "bars",
    "factors": "the factors",
    "options": "answers to choose from",
}
# Advice that only fits a study file or a terminal, and keys whose field would not fit the sentence.
# Each is part of another module's message, which test_form_words.py checks.
PHRASES = {
    "the study file has no `contact`": "the study has no contact",
    "Add one in the admin, or in the file for create_study: that works": (
        "Add one under “The design”, on the study's page. That works"
    ),
    "a `human` system or a criterion's `right`": (
        "a version that a person wrote, under Music, or right answers, under Criteria"
    ),
    "With these `shares`": "With these shares",
    "With practice = ": "With the practice trials set to ",
    "with other `factors`": "with other factors",
    "that `melodies` asks for": "that you asked for",
    "choose it in `melody_tracks`": "choose it under Music",
    "name them in `references`": "choose under Music that they are heard first",
    "or set `tempo`": "or download the study file, add the key “tempo” and upload it again",
    "give it an `image` in a table": "name a picture in the column “image” of a table stimuli.csv",
    "Name in `systems` those that share their melodies; new_study finds them.": (
        "Under Music, judge only versions that share their melodies."
    ),
    'set `references = ["melody"]`': "choose that under Music",
    "attention_check puts": "The attention trial puts",
    'Set voicing = "uniform"': "Under Task, choose one voicing for all",
    'voicing = "uniform"': "one voicing for all",
    "values of [ethics]": "values for the ethics board, under Words,",
    "notes for show_score": "notes for a score",
    "or leave it out of `factors`": "so judge versions that have them, or change the files",
    "Give `stimuli` as a pattern, such as FOLDER/": "Give a pattern, such as ",
    "or as a table with that column": "or add a table stimuli.csv with that column",
    "factors are for `stimuli`": "factors are for files of your own",
    "make it a factor, or": "name it as a factor under “Change the files”, or",
}


@register.filter
def in_form_words(message: object) -> str:
    text = str(message)
    for phrase, words in PHRASES.items():
        text = text.replace(phrase, words)
    text = re.sub(r"`(\w+)`", lambda key: FIELDS.get(key[1], key[0]), text)
    table = r"translation in \[translations\.([a-z0-9-]+)\]"
    return re.sub(table, lambda code: f"translation into {english_name_of(code[1])}", text)
