"""The two accuracies and six metrics of Yeh et al. (2021). For speed, they measure batches."""

from analysis.objective.metric import Metric

ACCURACY = Metric(
    "accuracy",
    "Accuracy",
    "half bars with the human chord",
    lambda batch: batch.accuracy(),
    better="higher",
    needs_human=True,
    is_share=True,
)
FUNCTION_ACCURACY = Metric(
    "function_accuracy",
    "Function",
    "half bars with the human chord's function",
    lambda batch: batch.function_accuracy(),
    better="higher",
    needs_human=True,
    is_share=True,
)
CHE = Metric("che", "CHE", "chord histogram entropy", lambda batch: batch.chord_entropy())
CC = Metric("cc", "CC", "chord coverage", lambda batch: batch.chord_coverage())
CTD = Metric("ctd", "CTD", "chord tonal distance", lambda batch: batch.chord_distance())
CTNCTR = Metric(
    "ctnctr", "CTnCTR", "chord tone to non-chord tone ratio", lambda batch: batch.chord_tone_ratio()
)
PCS = Metric("pcs", "PCS", "pitch consonance score", lambda batch: batch.pitch_consonance())
MCTD = Metric("mctd", "MCTD", "melody-chord tonal distance", lambda batch: batch.melody_distance())

SIX_METRICS = (CHE, CC, CTD, CTNCTR, PCS, MCTD)
