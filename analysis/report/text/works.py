"""One record for each work that the methods may cite.

Check a new one against its source, and leave out any field that you cannot confirm.
"""

from dataclasses import dataclass

ISMIR = "Proceedings of the International Society for Music Information Retrieval Conference"
ICASSP = (
    "Proceedings of the IEEE International Conference on Acoustics, Speech and Signal Processing"
)
ICML = "Proceedings of the International Conference on Machine Learning"
JASA = "Journal of the American Statistical Association"


@dataclass(frozen=True)
class Work:
    authors: str  # as in BibTeX: "Bradley, R. A. and Terry, M. E."
    year: int
    title: str
    journal: str = ""
    proceedings: str = ""
    publisher: str = ""  # of a book or a standard
    edition: str = ""
    volume: str = ""
    pages: str = ""
    doi: str = ""
    arxiv: str = ""
    named: int = 1  # authors before "et al.": more where two works would read alike

    @property
    def surnames(self) -> list[str]:
        return [author.partition(",")[0] for author in self.authors.split(" and ")]

    @property
    def key(self) -> str:
        """For BibTeX, such as bradley1952."""
        letters = filter(str.isalpha, "".join(self.surnames[: self.named]).lower())
        return f"{''.join(letters)}{self.year}"

    @property
    def names(self) -> str:
        """The methods cite it as "`names` (`year`)", or within brackets as "`names` `year`"."""
        *others, last = self.surnames
        if len(others) > 2:
            return f"{', '.join(others[: self.named])} et al."
        return f"{', '.join(others)} and {last}" if others else last

    @property
    def cited_as(self) -> str:
        return f"{self.names} {self.year}"

    def __str__(self) -> str:
        *others, last = self.authors.split(" and ")
        authors = ", ".join([*others, f"and {last}"]) if others else last
        title = self.title + (f" ({self.edition} ed.)" if self.edition else "")
        place = self.journal, self.proceedings, self.publisher, self.volume, self.pages
        link = f" doi:{self.doi}" if self.doi else f" arXiv:{self.arxiv}" if self.arxiv else ""
        return f"{authors} ({self.year}). {title}. {', '.join(filter(None, place))}.{link}"


STATISTICS = (
    Work(
        "Bradley, R. A. and Terry, M. E.",
        1952,
        "Rank analysis of incomplete block designs: I. The method of paired comparisons",
        journal="Biometrika",
        volume="39",
        pages="324-345",
        doi="10.2307/2334029",
    ),
    Work(
        "Cameron, A. C. and Gelbach, J. B. and Miller, D. L.",
        2011,
        "Robust inference with multiway clustering",
        journal="Journal of Business & Economic Statistics",
        volume="29",
        pages="238-249",
        doi="10.1198/jbes.2010.07136",
    ),
    Work(
        "Firth, D.",
        1993,
        "Bias reduction of maximum likelihood estimates",
        journal="Biometrika",
        volume="80",
        pages="27-38",
        doi="10.1093/biomet/80.1.27",
    ),
    Work(
        "Friedman, M.",
        1937,
        "The use of ranks to avoid the assumption of normality implicit in the analysis of "
        "variance",
        journal=JASA,
        volume="32",
        pages="675-701",
        doi="10.1080/01621459.1937.10503522",
    ),
    Work(
        "Greenhouse, S. W. and Geisser, S.",
        1959,
        "On methods in the analysis of profile data",
        journal="Psychometrika",
        volume="24",
        pages="95-112",
        doi="10.1007/BF02289823",
    ),
    Work(
        "Heinze, G. and Schemper, M.",
        2002,
        "A solution to the problem of separation in logistic regression",
        journal="Statistics in Medicine",
        volume="21",
        pages="2409-2419",
    ),
    Work(
        "Holm, S.",
        1979,
        "A simple sequentially rejective multiple test procedure",
        journal="Scandinavian Journal of Statistics",
        volume="6",
        pages="65-70",
    ),
    Work(
        "Huynh, H. and Feldt, L. S.",
        1976,
        "Estimation of the Box correction for degrees of freedom from sample data in randomized "
        "block and split-plot designs",
        journal="Journal of Educational Statistics",
        volume="1",
        pages="69-82",
        doi="10.3102/10769986001001069",
    ),
    Work(
        "Korn, E. L. and Graubard, B. I.",
        1998,
        "Confidence intervals for proportions with small expected number of positive counts "
        "estimated from survey data",
        journal="Survey Methodology",
        volume="24",
        pages="193-201",
    ),
    Work(
        "Krippendorff, K.",
        2004,
        "Content Analysis: An Introduction to Its Methodology",
        publisher="Sage",
        edition="2nd",
    ),
    Work(
        "McCullagh, P.",
        1980,
        "Regression models for ordinal data",
        journal="Journal of the Royal Statistical Society, Series B",
        volume="42",
        doi="10.1111/j.2517-6161.1980.tb01109.x",
    ),
    Work(
        "Rao, J. N. K. and Scott, A. J.",
        1984,
        "On chi-squared tests for multiway contingency tables with cell proportions estimated "
        "from survey data",
        journal="The Annals of Statistics",
        volume="12",
        pages="46-60",
        doi="10.1214/aos/1176346391",
    ),
    Work(
        "Satterthwaite, F. E.",
        1946,
        "An approximate distribution of estimates of variance components",
        journal="Biometrics Bulletin",
        volume="2",
        pages="110-114",
        doi="10.2307/3002019",
    ),
    Work(
        "Schuirmann, D. J.",
        1987,
        "A comparison of the two one-sided tests procedure and the power approach for assessing "
        "the equivalence of average bioavailability",
        journal="Journal of Pharmacokinetics and Biopharmaceutics",
        volume="15",
        pages="657-680",
        doi="10.1007/BF01068419",
    ),
    Work(
        "Seabold, S. and Perktold, J.",
        2010,
        "Statsmodels: Econometric and statistical modeling with Python",
        proceedings="Proceedings of the 9th Python in Science Conference",
        pages="92-96",
        doi="10.25080/Majora-92bf1922-011",
    ),
    Work(
        "Wasserman, L. and Ramdas, A. and Balakrishnan, S.",
        2020,
        "Universal inference",
        journal="Proceedings of the National Academy of Sciences",
        volume="117",
        pages="16880-16890",
        doi="10.1073/pnas.1922664117",
    ),
    Work(
        "Wilson, E. B.",
        1927,
        "Probable inference, the law of succession, and statistical inference",
        journal=JASA,
        volume="22",
        pages="209-212",
        doi="10.1080/01621459.1927.10502953",
    ),
)
MUSIC = (
    Work(
        "Cuthbert, M. S. and Ariza, C.",
        2010,
        "music21: A toolkit for computer-aided musicology and symbolic music data",
        proceedings=ISMIR,
        pages="637-642",
    ),
    Work(
        "Donahue, C. and Thickstun, J. and Liang, P.",
        2022,
        "Melody transcription via generative pre-training",
        proceedings=ISMIR,
        arxiv="2212.01884",
    ),
    Work(
        "Fujishima, T.",
        1999,
        "Realtime chord recognition of musical sound: A system using Common Lisp Music",
        proceedings="Proceedings of the International Computer Music Conference",
        pages="464-467",
    ),
    Work(
        "Harte, C. and Sandler, M. and Gasser, M.",
        2006,
        "Detecting harmonic change in musical audio",
        proceedings="Proceedings of the 1st ACM Workshop on Audio and Music Computing Multimedia",
        pages="21-26",
        doi="10.1145/1178723.1178727",
    ),
    Work(
        "ITU-R",
        2015,
        "Recommendation BS.1770-4: Algorithms to measure audio programme loudness and true-peak "
        "audio level",
        publisher="International Telecommunication Union",
    ),
    Work(
        "Kitahara, T. and Giraldo, S. and Ramírez, R.",
        2018,
        "JamSketch: Improvisation support system with GA-based melody creation from user's drawing",
        proceedings="Proceedings of CMMR",
    ),
    Work(
        "Lafferty, J. and McCallum, A. and Pereira, F.",
        2001,
        "Conditional random fields: Probabilistic models for segmenting and labeling sequence data",
        proceedings=ICML,
    ),
    Work(
        "Lim, H. and Rhyu, S. and Lee, K.",
        2017,
        "Chord generation from symbolic melody using BLSTM networks",
        proceedings=ISMIR,
        arxiv="1712.01011",
    ),
    Work(
        "Milne, A. E. and Bianco, R. and Poole, K. C. and Zhao, S. and Oxenham, A. J. and "
        "Billig, A. J. and Chait, M.",
        2021,
        "An online headphone screening test based on dichotic pitch",
        journal="Behavior Research Methods",
        volume="53",
        pages="1551-1562",
        doi="10.3758/s13428-020-01514-0",
    ),
    Work(
        "Raffel, C. and McFee, B. and Humphrey, E. J. and Salamon, J. and Nieto, O. and Liang, "
        "D. and Ellis, D. P. W.",
        2014,
        "mir_eval: A transparent implementation of common MIR metrics",
        proceedings=ISMIR,
        pages="367-372",
    ),
    Work(
        "Rhyu, S. and Choi, H. and Kim, S. and Lee, K.",
        2022,
        "Translating melody to chord: Structured and flexible harmonization of melody with "
        "Transformer",
        journal="IEEE Access",
        volume="10",
        pages="28261-28273",
        doi="10.1109/ACCESS.2022.3155467",
    ),
    Work(
        "Simonetta, F. and Carnovalini, F. and Orio, N. and Rodà, A.",
        2018,
        "Symbolic music similarity through a graph-based representation",
        proceedings="Proceedings of the Audio Mostly 2018 on Sound in Immersion and Emotion",
        pages="1-7",
    ),
    Work(
        "Sun, C.-E. and Chen, Y.-W. and Lee, H.-S. and Chen, Y.-H. and Wang, H.-M.",
        2021,
        "Melody harmonization using orderless NADE, chord balancing, and blocked Gibbs sampling",
        proceedings=ICASSP,
        arxiv="2010.13468",
    ),
    Work(
        "Wang, Z. and Chen, K. and Jiang, J. and Zhang, Y. and Xu, M. and Dai, S. and Gu, X. "
        "and Xia, G.",
        2020,
        "POP909: A pop-song dataset for music arrangement generation",
        proceedings=ISMIR,
        arxiv="2008.07142",
    ),
    Work(
        "Wu, S. and Yang, Y. and Wang, Z. and Li, X. and Sun, M.",
        2024,
        "Generating chord progression from melody with flexible harmonic rhythm and "
        "controllable harmonic density",
        journal="EURASIP Journal on Audio, Speech, and Music Processing",
        arxiv="2112.11122",
        named=2,
    ),
    Work(
        "Wu, Y. and Cooijmans, T. and Kastner, K. and Roberts, A. and Simon, I. and Scarlatos, "
        "A. and Donahue, C. and Tarakajian, C. and Omidshafiei, S. and Courville, A. and "
        "Castro, P. S. and Jaques, N. and Huang, C.-Z. A.",
        2024,
        "Adaptive accompaniment with ReaLchords",
        proceedings=ICML,
        arxiv="2506.14723",
        named=2,
    ),
    Work(
        "Yao, M. and Chen, K. and Dubnov, S. and Berg-Kirkpatrick, T.",
        2026,
        "BACHI: Boundary-aware symbolic chord recognition through masked iterative decoding on "
        "pop and classical music",
        proceedings=ICASSP,
        arxiv="2510.06528",
    ),
    Work(
        "Yeh, Y.-C. and Hsiao, W.-Y. and Fukayama, S. and Kitahara, T. and Genchel, B. and Liu, "
        "H.-M. and Dong, H.-W. and Chen, Y. and Leong, T. and Yang, Y.-H.",
        2021,
        "Automatic melody harmonization with triad chords: A comparative study",
        journal="Journal of New Music Research",
        volume="50",
        pages="37-51",
        doi="10.1080/09298215.2021.1873392",
    ),
)
WORKS = sorted([*STATISTICS, *MUSIC], key=lambda work: work.authors.casefold())
