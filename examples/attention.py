"""Attention over the raw jobs, with no features from a lower bound, for fixed relay.

asc train --network examples.attention:Attention --observation raw
"""

import torch
from torch import nn


class Attention(nn.Module):
    """Each crane and each open action's job is a token, and a job's token gives its logit."""

    def __init__(self, observation_space, width=64, heads=4, layers=2):
        super().__init__()
        self.job, self.crane = mlp(12, width, width), mlp(8, width, width)
        self.layers = nn.ModuleList(Layer(width, heads) for _ in range(layers))
        self.norm = nn.LayerNorm(width)
        self.logit, self.value = mlp(width, width, 1), mlp(2 * width, width, 1)

    def forward(self, observation):
        is_open, (jobs, cranes) = observation["action_mask"], describe(observation)
        logits, values = torch.zeros_like(jobs[..., 0]), torch.zeros_like(jobs[:, 0, 0])
        # Padding would take most of the time, so observations of a like size go together.
        counts, order = is_open.sum(1), (~is_open).byte().argsort(dim=1, stable=True)
        for part in counts.argsort().chunk(4):
            chosen = part[:, None], order[part, : int(counts[part].max())]
            tokens = torch.cat([self.crane(cranes[part]), self.job(jobs[chosen])], dim=1)
            present = nn.functional.pad(is_open[chosen], (2, 0), value=True)
            for layer in self.layers:
                tokens = layer(tokens, present)
            tokens = self.norm(tokens)
            logits[chosen] = self.logit(tokens[:, 2:])[..., 0].float()
            values[part] = self.value(tokens[:, :2].flatten(1))[:, 0].float()
        return logits, values


class Layer(nn.Module):
    def __init__(self, width, heads):
        super().__init__()
        self.heads, self.merge = heads, nn.Linear(width, width)
        self.project = nn.Sequential(nn.LayerNorm(width), nn.Linear(width, 3 * width))
        self.feed = nn.Sequential(nn.LayerNorm(width), mlp(width, width, width))

    def forward(self, tokens, present):
        parts = self.project(tokens).unflatten(2, (3, self.heads, -1)).permute(2, 0, 3, 1, 4)
        mixed = nn.functional.scaled_dot_product_attention(*parts, present[:, None, None])
        tokens = tokens + self.merge(mixed.transpose(1, 2).flatten(2))
        return tokens + self.feed(tokens)


def describe(observation):
    """The raw columns, scaled, with bays counted from the handshake bay and times from a clock."""
    bays, handshake, pace, handling, safety = observation["block"][:, :5, None].unbind(1)
    bay, clock = observation["cranes"].unbind(2)
    _, crane, target = observation["actions"].unbind(2)  # action j moves job j
    destination, stage, start, ready = observation["jobs"][..., [2, 7, 8, 9]].unbind(2)
    own_bay, own_clock = (x.gather(1, crane.long().clamp(min=0)) for x in (bay, clock))
    reach, now = bays / 4, clock.amin(1, keepdim=True)
    unit = reach * pace + handling

    job = [(x - handshake) / reach for x in (start, target, destination, own_bay)]
    job += [(x - y).abs() * pace / unit for x, y in ((own_bay, start), (start, target))]
    job += [((x - y) / unit).clamp(-4, 4) for x, y in ((ready, own_clock), (own_clock, now))]
    job += [2 * crane - 1, stage, (target != destination).float(), (target - start).sign()]
    left = observation["action_mask"].sum(1, keepdim=True).clamp(max=30) / 10
    state = [bay.new_tensor([-1, 1]), (bay - handshake) / reach, (bay - bay.flip(1)) / reach]
    state += [((clock - now) / unit).clamp(max=4), left]
    state += [handshake / bays, handling / unit, safety / reach]
    return torch.stack(job, 2), torch.stack(torch.broadcast_tensors(*state), 2)


def mlp(inputs, width, outputs):
    return nn.Sequential(nn.Linear(inputs, width), nn.ReLU(), nn.Linear(width, outputs))
