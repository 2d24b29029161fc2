"""The works that the methods may cite. A report's list and references.bib both come from here."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Work:
    """A field that could not be confirmed stays empty."""

    authors: str  # as in BibTeX: "Bradley, R. A. and Terry, M. E."
    year: int
    title: str
    journal: str = ""
    proceedings: str = ""
    publisher: str = ""
    edition: str = ""
    volume: str = ""
    pages: str = ""

    @property
    def surnames(self) -> list[str]:
        return [author.partition(",")[0] for author in self.authors.split(" and ")]

    @property
    def key(self) -> str:
        """For BibTeX, such as bradley1952."""
        return f"{self.surnames[0].lower()}{self.year}"

    @property
    def names(self) -> str:
        """The methods cite it as "`names` (`year`)", or within brackets as "`names` `year`"."""
        *others, last = self.surnames
        if len(others) > 2:
            return f"{others[0]} et al."
        return f"{', '.join(others)} and {last}" if others else last

    @property
    def cited_as(self) -> str:
        return f"{self.names} {self.year}"

    def __str__(self) -> str:
        *others, last = self.authors.split(" and ")
        authors = ", ".join([*others, f"and {last}"]) if others else last
        title = self.title + (f" ({self.edition} ed.)" if self.edition else "")
        parts = self.journal, self.proceedings, self.publisher, self.volume, self.pages
        return f"{authors} ({self.year}). {title}. {', '.join(filter(None, parts))}."


WORKS = (
    Work(
        authors="Bradley, R. A. and Terry, M. E.",
        year=1952,
        title="Rank analysis of incomplete block designs: I. The method of paired comparisons",
        journal="Biometrika",
        volume="39",
        pages="324-345",
    ),
    Work(
        authors="Cameron, A. C. and Gelbach, J. B. and Miller, D. L.",
        year=2011,
        title="Robust inference with multiway clustering",
        journal="Journal of Business & Economic Statistics",
        volume="29",
        pages="238-249",
    ),
    Work(
        authors="Firth, D.",
        year=1993,
        title="Bias reduction of maximum likelihood estimates",
        journal="Biometrika",
        volume="80",
        pages="27-38",
    ),
    Work(
        authors="Friedman, M.",
        year=1937,
        title="The use of ranks to avoid the assumption of normality implicit in the analysis of variance",
        journal="Journal of the American Statistical Association",
        volume="32",
        pages="675-701",
    ),
    Work(
        authors="Greenhouse, S. W. and Geisser, S.",
        year=1959,
        title="On methods in the analysis of profile data",
        journal="Psychometrika",
        volume="24",
        pages="95-112",
    ),
    Work(
        authors="Holm, S.",
        year=1979,
        title="A simple sequentially rejective multiple test procedure",
        journal="Scandinavian Journal of Statistics",
        volume="6",
        pages="65-70",
    ),
    Work(
        authors="Huynh, H. and Feldt, L. S.",
        year=1976,
        title="Estimation of the Box correction for degrees of freedom from sample data in randomized block and split-plot designs",
        journal="Journal of Educational Statistics",
        volume="1",
        pages="69-82",
    ),
    Work(
        authors="Krippendorff, K.",
        year=2004,
        title="Content Analysis: An Introduction to Its Methodology",
        edition="2nd",
        publisher="Sage",
    ),
    Work(
        authors="McCullagh, P.",
        year=1980,
        title="Regression models for ordinal data",
        journal="Journal of the Royal Statistical Society, Series B",
        volume="42",
        pages="109-142",
    ),
    Work(
        authors="Milne, A. E. and Bianco, R. and Poole, K. C. and Zhao, S. and Oxenham, A. J. and Billig, A. J. and Chait, M.",
        year=2021,
        title="An online headphone screening test based on dichotic pitch",
        journal="Behavior Research Methods",
        volume="53",
        pages="1551-1562",
    ),
    Work(
        authors="Rao, J. N. K. and Scott, A. J.",
        year=1984,
        title="On chi-squared tests for multiway contingency tables with cell proportions estimated from survey data",
        journal="Annals of Statistics",
        volume="12",
        pages="46-60",
    ),
    Work(
        authors="Rhyu, S. and Choi, H. and Kim, S. and Lee, K.",
        year=2022,
        title="Translating melody to chord: Structured and flexible harmonization of melody with Transformer",
        journal="IEEE Access",
        volume="10",
        pages="28261-28273",
    ),
    Work(
        authors="Satterthwaite, F. E.",
        year=1946,
        title="An approximate distribution of estimates of variance components",
        journal="Biometrics Bulletin",
        volume="2",
        pages="110-114",
    ),
    Work(
        authors="Schuirmann, D. J.",
        year=1987,
        title="A comparison of the two one-sided tests procedure and the power approach for assessing the equivalence of average bioavailability",
        journal="Journal of Pharmacokinetics and Biopharmaceutics",
        volume="15",
        pages="657-680",
    ),
    Work(
        authors="Sun, C.-E. and Chen, Y.-W. and Lee, H.-S. and Chen, Y.-H. and Wang, H.-M.",
        year=2021,
        title="Melody harmonization using orderless NADE, chord balancing, and blocked Gibbs sampling",
        proceedings="Proceedings of ICASSP. arXiv:2010.13468",
    ),
    Work(
        authors="Seabold, S. and Perktold, J.",
        year=2010,
        title="Statsmodels: Econometric and statistical modeling with Python",
        proceedings="Proceedings of the 9th Python in Science Conference, 92-96",
    ),
    Work(
        authors="Wasserman, L. and Ramdas, A. and Balakrishnan, S.",
        year=2020,
        title="Universal inference",
        journal="Proceedings of the National Academy of Sciences",
        volume="117",
        pages="16880-16890",
    ),
    Work(
        authors="Wilson, E. B.",
        year=1927,
        title="Probable inference, the law of succession, and statistical inference",
        journal="Journal of the American Statistical Association",
        volume="22",
        pages="209-212",
    ),
    Work(
        authors="Yeh, Y.-C. and Hsiao, W.-Y. and Fukayama, S. and Kitahara, T. and Genchel, B. and Liu, H.-M. and Dong, H.-W. and Chen, Y. and Leong, T. and Yang, Y.-H.",
        year=2021,
        title="Automatic melody harmonization with triad chords: A comparative study",
        journal="Journal of New Music Research",
        volume="50",
        pages="37-51",
    ),
)


def cited_works(paragraphs: Iterable[str]) -> list[Work]:
    text = " ".join(paragraphs).replace("(", "")
    return [work for work in WORKS if work.cited_as in text]


def cited_in(paragraphs: Iterable[str]) -> list[str]:
    """As a list of references prints them."""
    return list(map(str, cited_works(paragraphs)))
