"""Attention between half bars that sound alike, since a repeated phrase tends to repeat its chords.

Where to look is decided by the notes and the distance alone, with a few dozen weights in all.
"""

import torch
from torch import Tensor, nn
from torch.nn.functional import normalize, pad

from harmonizers.models.crf.encoding import ENDED, HELD, STRUCK

# The four heads begin by looking for the same notes in the same setting, the same setting alone,
# the same notes alone, and nothing but distance. Columns: this half bar, the last, the next.
FIRST_LIKENESS_WEIGHTS = ((6.0, 3.0, 3.0), (0.0, 6.0, 6.0), (6.0, 0.0, 0.0), (0.0, 0.0, 0.0))
HEADS = len(FIRST_LIKENESS_WEIGHTS)
TWO_BARS, FOUR_BARS, FARTHEST = 4, 8, 16


class Repeats(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        by_distance = torch.zeros(HEADS, FARTHEST + 1)
        by_distance[1:, FOUR_BARS] = 3
        by_distance[2:, TWO_BARS] = 3
        by_distance[3, 2::2] += 1.5
        self.by_distance = nn.Parameter(by_distance)
        self.by_likeness = nn.Parameter(torch.tensor(FIRST_LIKENESS_WEIGHTS) / 2)
        self.values = nn.Linear(width, width)
        self.gate = nn.Linear(HEADS * 4, width)

    def forward(self, states: Tensor, tokens: Tensor) -> Tensor:
        """What each half bar hears from its likes; `tokens` is one-hot."""
        likeness = _likeness(tokens)
        places = torch.arange(states.shape[1])
        distance = (places[:, None] - places).abs().clamp_max(FARTHEST)
        scores = (likeness @ self.by_likeness.T).movedim(-1, 1) + self.by_distance[:, distance]
        attention = scores.masked_fill(distance == 0, -torch.inf).softmax(dim=-1)

        values = self.values(states).unflatten(-1, (HEADS, -1)).transpose(1, 2)
        heard = (attention @ values).transpose(1, 2).flatten(2)
        # Every half bar has a nearest match, so the gate asks how near and how clear it is.
        how_near = torch.einsum("bhts,btsk->bthk", attention, likeness).flatten(2)
        how_clear = attention.amax(dim=-1).transpose(1, 2)
        return heard * 2 * self.gate(torch.cat([how_near, how_clear], dim=-1)).sigmoid()


def _likeness(tokens: Tensor) -> Tensor:
    """For every two half bars: their cosine, that of the two before, and that of the two after."""
    struck, held, ended = (tokens[..., state : state + 12] for state in (STRUCK, HELD, ENDED))
    piano_roll = normalize((struck + held + ended / 2).flatten(2), dim=-1)
    cosine = piano_roll @ piano_roll.transpose(1, 2)
    before, after = pad(cosine, (1, -1, 1, -1)), pad(cosine, (-1, 1, -1, 1))
    return torch.stack([cosine, before, after], dim=-1)
