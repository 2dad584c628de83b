"""A dynamic programme in layers, one more finished subtask in each, kept to a given width.

A state is what has become of each job, and what each crane is about to do. Of two states that agree
in that, one that is nowhere earlier or cheaper is dropped. So is one whose bound is no better than
a known plan. Of the others a layer keeps the most promising, and notes the least bound that it gave
up. That is a lower bound on the optimum, and a run that gave nothing up is a proof.

Operations are booked in order of their start times. Where two could be in each other's way, both
orders are tried, so every plan is covered, under any rules.
"""
