"""Making MusicXML scores."""

ATTRIBUTES = (
    "<attributes><divisions>6</divisions><key><fifths>0</fifths><mode>major</mode></key>"
    "<time><beats>4</beats><beat-type>4</beat-type></time></attributes>"
)
BACKUP = "<backup><duration>24</duration></backup>"
OPEN = '<barline location="left"><repeat direction="forward"/></barline>'
CLOSE = '<barline><repeat direction="backward"/></barline>'


def note(step, quarters=4, more="", octave=4):
    pitch = f"<pitch><step>{step}</step><octave>{octave}</octave></pitch>"
    return f"<note>{pitch}<duration>{round(quarters * 6)}</duration>{more}</note>"


def symbol(step, kind="major", more=""):
    return f"<harmony><root><root-step>{step}</root-step></root><kind>{kind}</kind>{more}</harmony>"


def ending(number):
    return (
        f'<barline location="left"><ending number="{number}" type="start"/></barline>'
        f'<barline><ending number="{number}" type="stop"/></barline>'
    )


def words(text):
    return f"<direction><direction-type><words>{text}</words></direction-type></direction>"


def part(*measures, name="P1"):
    body = "</measure><measure>".join(measures)
    return f'<part id="{name}"><measure>{ATTRIBUTES}{body}</measure></part>'


def score(*measures, others=""):
    return f"<score-partwise>{others}{part(*measures)}</score-partwise>"


C, D, E, F, G = map(note, "CDEFG")
