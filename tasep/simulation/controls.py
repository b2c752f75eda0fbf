"""Control variates: take out of the current the luck of the slowest bonds' random delays."""

import numpy as np
from numpy.typing import NDArray

from tasep.simulation.batches import Batches, scatter
from tasep.simulation.replicas import Track

MOST = 12  # each control costs the error one of the values it rests on
# The share of the plain mean kept in a controlled one. With none, a good fit would end the run
# before it had met the rare events that the fit misses.
KEPT = 0.1


def control_bonds(track: Track) -> NDArray[np.intp]:
    """The few bonds that are clearly slowest, if there are such: their luck sways the current."""
    slow = np.flatnonzero(track.waits > 0.6 * track.waits.max())
    return slow if len(slow) <= MOST else slow[:0]


def controlled_current(batches: Batches) -> tuple[float, float]:
    """The first ratio and its error, with the others as control variates.

    The first has fixed numerators. The others have fixed denominators and the known mean 1,
    so the part of the first that follows their luck can be fitted and taken out.
    """
    tops, bottoms = batches.table()
    inverse = (bottoms[:, 0] / tops[:, 0]).ravel()
    luck = (tops[:, 1:] / bottoms[:, 1:] - 1).transpose(0, 2, 1).reshape(batches.units, -1)
    design = np.column_stack([np.ones(batches.units), luck])
    solver = np.linalg.pinv(design)
    fit = solver @ inverse

    # The jackknife, since a fit to so few values is biased: the pull of each on the intercept.
    pull = solver[0] * (inverse - design @ fit) / (1 - np.diag(design @ solver))
    intercept = fit[0] + (batches.units - 1) * pull.mean()
    (variance,) = scatter((pull - pull.mean()).reshape(len(batches), 1, -1))

    (plain,), (plain_error,) = batches.ratios(slice(1))
    current = 1 / (KEPT / plain + (1 - KEPT) * intercept)
    return float(current), float(np.hypot(np.sqrt(variance) * current**2, KEPT * plain_error))
