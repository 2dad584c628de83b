"""Job lists with slots, made by working a yard, and a check that works the yard again."""

import copy
import random


def yard_list(seed, shuffled=False, size=25):
    """A table that can be worked from top to bottom, and the stacks that it starts from.

    A `shuffled` one moves each container once, so that its slots alone decide the order.
    """
    chance = random.Random(seed)
    places = [f"{bay}-{row}" for bay in (5, 30) for row in (1, 2)]
    first = {at: [f"{at}/{n}" for n in range(chance.randrange(5))] for at in places}
    stacks, moved, rows = copy.deepcopy(first), set(), []
    for number in range(size):
        source, target = chance.sample([*places, "sea", "land"], 2)
        name, origin = f"new{number}", source
        if source in stacks:
            if not stacks[source] or (shuffled and stacks[source][-1] in moved):
                continue
            origin, name = f"{source}-{len(stacks[source])}", stacks[source].pop()
        destination = target
        if target in stacks:
            stacks[target].append(name)
            destination = f"{target}-{len(stacks[target])}"
        moved.add(name)
        rows.append(f"j{number},{name},{origin},{destination}")
    if shuffled:
        chance.shuffle(rows)
    return "\n".join(["id,container,from,to", *rows]), first


def assert_stacks_hold(first, jobs):
    """In this order, each job takes its own container from the top, and puts it on the top."""
    stacks = copy.deepcopy(first)
    for job in jobs:
        notes = dict(job.notes)
        if notes["from slot"]:
            place, tier = notes["from slot"].rsplit("-", 1)
            assert (len(stacks[place]), stacks[place].pop()) == (int(tier), notes["container"])
        if notes["to slot"]:
            place, tier = notes["to slot"].rsplit("-", 1)
            stacks[place].append(notes["container"])
            assert len(stacks[place]) == int(tier)


def _covered(bay):
    return [bay] if bay % 2 else [bay - 1, bay + 1]


def long_yard_list(seed, size=40):
    """As `yard_list`, with long containers in even bays, and columns for rows and tiers."""
    chance = random.Random(seed)
    stacks, rows, first = {bay: [] for bay in (5, 7, 9, 11)}, [], None
    for number in range(-15, size):  # the first moves only fill the yard
        if number == 0:
            rows, first = [], copy.deepcopy(stacks)
        bay = chance.randrange(5, 12)
        piles = [stacks[at] for at in _covered(bay)]
        tops = {pile[-1] if pile else None for pile in piles}
        if len(tops) == 1 and (top := tops.pop()) and top.endswith(f"@{bay}") and number % 3:
            rows.append(f"j{number},{top},{bay},land,1,{len(piles[0])}")
            for pile in piles:
                pile.pop()
        elif len(piles[0]) == len(piles[-1]) < 5:
            for pile in piles:
                pile.append(f"{number}@{bay}")
            rows.append(f"j{number},{number}@{bay},sea,{bay},1,{len(piles[0])}")
    return "\n".join(["id,container,from,to,row,tier", *rows]), first


def assert_long_ones_hold(first, jobs):
    stacks = copy.deepcopy(first)
    for job in jobs:
        notes = dict(job.notes)
        bay, _, tier = map(int, (notes["from slot"] or notes["to slot"]).split("-"))
        for pile in (stacks[at] for at in _covered(bay)):
            if notes["to slot"]:
                pile.append(notes["container"])
            assert (len(pile), pile[-1]) == (tier, notes["container"])
            if notes["from slot"]:
                pile.pop()
