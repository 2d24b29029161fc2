"""A linear-chain conditional random field (Lafferty et al. 2001) over half bars.

`emissions` is [melody, half bar, chord]. `holds` is [melody, half bar, 1]: a score for keeping
the previous chord, so that the melody can say where the harmony moves.
"""

import torch
from torch import Tensor, nn

from harmonizers.features import CHORDS

# Scales the transitions, which gives them a higher effective learning rate under Adam.
TRANSITION_GAIN = 3
LEAST_PROBABILITY = 1e-20


class Chain(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        # One table for crossing a bar line, and one for the middle of a bar.
        self.transitions = nn.Parameter(torch.zeros(2, CHORDS, CHORDS))

    def loss(self, emissions: Tensor, holds: Tensor, chords: Tensor) -> Tensor:
        """The negative log probability of `chords`, summed over the melodies."""
        before, after = chords[:, :-1], chords[:, 1:]
        table = torch.arange(1, chords.shape[1]) % 2
        score = (
            emissions.gather(2, chords[..., None]).sum()
            + TRANSITION_GAIN * self.transitions[table, before, after].sum()
            + (holds[:, 1:, 0] * (before == after)).sum()
        )
        return self._log_partition(emissions, holds) - score

    @torch.enable_grad()
    def marginals(self, emissions: Tensor, holds: Tensor) -> Tensor:
        """P(chord in a half bar), which is the gradient of the log partition function."""
        emissions = emissions.detach().requires_grad_()
        return torch.autograd.grad(self._log_partition(emissions, holds), emissions)[0]

    def _log_partition(self, emissions: Tensor, holds: Tensor) -> Tensor:
        """The forward algorithm on rescaled probabilities, where a step is one matrix product."""
        tables = (TRANSITION_GAIN * self.transitions).exp()
        diagonals = tables.diagonal(dim1=1, dim2=2)[torch.arange(emissions.shape[1]) % 2]
        extra_for_holding = (holds.expm1() * diagonals).unbind(1)
        forward, *later = emissions.softmax(dim=2).unbind(1)
        scales = []
        for step, emitted in enumerate(later, start=1):
            arriving = forward @ tables[step % 2] + forward * extra_for_holding[step]
            forward = arriving.clamp_min(LEAST_PROBABILITY) * emitted
            scales.append(forward.sum(dim=1, keepdim=True))
            forward = forward / scales[-1]
        return emissions.logsumexp(dim=2).sum() + torch.cat(scales).log().sum()
