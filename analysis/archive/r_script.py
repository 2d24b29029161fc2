"""An archive's R script: the study's settings, and then code that is the same for every study."""

from pathlib import Path

from survey.studyfile.schema import Protocol

R_SCRIPT = "mixed_model.R"
CODE = Path(__file__).parents[1] / "templates" / "analysis" / R_SCRIPT
HEADING = """\
# Mixed models of the judgements in the study {slug}.
# Run it in the archive's folder with: Rscript mixed_model.R
# It needs the package lme4.
{notice}
simulated <- {simulated}
min_seconds <- {min_seconds!r}

"""
SIMULATED = "# THESE ANSWERS ARE SIMULATED. No person gave them.\n"


def r_script(protocol: Protocol, simulated: bool) -> str:
    heading = HEADING.format(
        slug=protocol.slug,
        notice=SIMULATED if simulated else "",
        simulated=str(simulated).upper(),
        min_seconds=protocol.min_seconds,
    )
    return heading + CODE.read_text("utf-8")
