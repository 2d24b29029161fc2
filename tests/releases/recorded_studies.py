"""The study files of the recording."""

# This engine is a pinned wheel, and MP3 keeps the recording small.
PINNED = 'engine = "midirenderer"\naudio_format = "mp3"\n'
STUDY = f"""{PINNED}slug = "kept"
corpus = "arpeggios"
systems = ["human", "hmm", "drone"]
melodies = 2
trials = 2
tempo = 300
attention_check = true
title = "Stored by a release"
planned_comparison = {{ a = "hmm", b = "drone" }}
questions = [{{ name = "choir", label = "Do you sing?", options = ["Yes", "No"] }}]
"""
SMALL = f"""{PINNED}melodies = 2
trials = 2
tempo = 300
"""
OF_THE_CORPUS = f"""{SMALL}corpus = "arpeggios"
systems = ["human", "hmm", "drone"]
"""
OTHER_STUDIES = {
    "graded": f'{OF_THE_CORPUS}preference = "graded"',
    "rate": f"""{OF_THE_CORPUS}task = "rate"
criteria = ["overall", {{ name = "liking", label = "Liking", scale = [0, 100] }}]
questions = [{{ name = "reads", label = "Do you read?", options = ["No", "Yes"], scores = [0, 1] }}]
""",
    "rank": f'{OF_THE_CORPUS}task = "rank"',
    "label": f'{OF_THE_CORPUS}task = "label"',
    "own": f"""{SMALL}stimuli = "sources/outputs"
references = ["melody"]
task = "rate"
show_score = true
bars = [1, 2]
languages = ["en", "de"]
title = "Own files"
translations.de.title = "Eigene Dateien"
""",
    "led": f'{SMALL}corpus = "arpeggios"\nsystems = ["human", "timed"]\nvoicing = "led"',
    "moods": f"""{PINNED}stimuli = "sources/moods/{{melody}}/{{mood}}/{{system}}-{{sample}}.mid"
factors = ["mood"]
against = "human"
task = "rate"
trials = 1
practice = 1
optional_trials = 1
comments = true
standard_questions = ["age"]
screened_out_url = "https://example.org/screened-out"
names = {{ ours = "Our model" }}
ethics = {{ institution = "An invented university", retention = "10 years", minimum_age = 18 }}
questions = [
    {{ name = "hears", label = "Do you hear well?", options = ["Yes", "No"], screen_out = ["No"] }},
    {{ name = "enjoyed", label = "Did you enjoy it?", options = ["Yes", "No"], when = "after" }},
]
[[criteria]]
name = "fit"
label = "Is it {{mood}}?"
scale = [-1, 1]
points = ["No", "Partly", "Yes"]
""",
    "shares": f"""{PINNED}stimuli = "sources/recordings"
seconds = [0, 1]
task = "label"
trials = 2
shares = {{ human = 0.6 }}
feedback = true
""",
    "withdrawn": f'{PINNED}stimuli = "sources/played"',
}
PILOTED = f'{PINNED}stimuli = "sources/played"\nrequire_listening = false\ncomments = true\n'
