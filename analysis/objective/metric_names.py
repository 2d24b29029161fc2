"""The names of the objective metrics, apart from `metrics` so that a web page needs no NumPy."""

LABELS = {
    "accuracy": "Accuracy",
    "function_accuracy": "Function",
    "che": "CHE",
    "cc": "CC",
    "ctd": "CTD",
    "ctnctr": "CTnCTR",
    "pcs": "PCS",
    "mctd": "MCTD",
}
METRICS = tuple(LABELS)
ACCURACIES, SIX_METRICS = METRICS[:2], METRICS[2:]
