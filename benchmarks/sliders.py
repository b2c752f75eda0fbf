"""Wall time from setting a slider to having its new picture, over every slider's whole range.

Each explorer's sliders are taken through all their values (rates: 12 of them) in a seeded random
order, and then to every corner, so that the first, uncached visits are all counted.
"""

import random
import time
from itertools import product

import numpy as np
from report import Row, report

from tasep import explore


def values(slider):
    whole = isinstance(slider.min, int)
    return (
        range(slider.min, slider.max + 1)
        if whole
        else np.linspace(slider.min, slider.max, 12).round(2)
    )


rows = []
for name in explore.__all__:
    sliders, seconds = list(getattr(explore, name)().sliders.values()), []
    moves = [(slider, value) for slider in sliders for value in values(slider)]
    random.Random(1).shuffle(moves)
    for corner in product(*((slider.min, slider.max) for slider in sliders)):
        moves += zip(sliders, corner, strict=True)
    for slider, value in moves:
        if slider.value != value:
            start = time.perf_counter()
            slider.value = value
            seconds.append(time.perf_counter() - start)
    rows.append(Row(f"{name}, median", 1000 * np.median(seconds), "ms", at_most=300))
    rows.append(Row(f"{name}, worst", 1000 * max(seconds), "ms", at_most=1000))
report(rows)
