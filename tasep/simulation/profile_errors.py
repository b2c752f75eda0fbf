"""The errors of the density ρ and of the blocked share b, with room for what a run did not see.

The scatter between batches shows only the collisions that happened. Where collisions are rare, a
run can miss them all, and its scatter is then far too small. If two particles collide, a site stays
full for longer. If two holes do, it stays empty for longer. So the errors are widened by one
collision of each kind.

A site is full for a mean time F for each particle that passes, and then empty for a mean time G:

    ρ = F / (F + G),    j = 1 / (F + G),    b = (the blocked part of F) / F.

If the run missed δF of blocked time and δG of empty time, then to first order

    δρ = j (1 - ρ) δF - j ρ δG,    δb = (1 - b) δF / F.

Each term is added to the measured error in quadrature. `_unseen_delay` estimates δF and δG, and
`_lost_to_rounding` the blocked time that floats cannot hold. These estimates are heuristics, which
benchmarks/error_bars.py checks.
"""

import math
from typing import NamedTuple

import numpy as np

from tasep.simulation.replicas import Track, Vector

# Two bounds on a queue that a run may have missed, both in particles.
LONGEST_QUEUE = 32  # a longer one needs a jam, and the run would have seen a jam
MOST_HELD_UP = 8  # a long queue lasts, and so holds up several particles at its far end


class Profiles(NamedTuple):
    """The density and the blocked share of each site, with their standard errors."""

    density: Vector
    density_error: Vector
    blocked: Vector
    blocked_error: Vector


def widen_errors(
    measured: Profiles, track: Track, j: float, passed: int, batch_duration: float
) -> Profiles:
    """The profiles with wider errors, for a run in which `passed` particles crossed each bond."""
    rho, blocked = measured.density, measured.blocked
    longer_full, longer_empty = _unseen_times(track, rho, j, passed)
    lost = np.where(longer_full > 0, _lost_to_rounding(track, batch_duration), 0)

    terms = [(1 - rho) * longer_full, rho * longer_empty, lost]
    unseen_density = j * np.linalg.norm(terms, axis=0)
    density_error = np.hypot(measured.density_error, unseen_density)

    share_of_stay = np.minimum(1, (longer_full + lost) * j / rho)
    unseen_blocked = (1 - blocked) * share_of_stay
    blocked_error = np.hypot(_seen_blocked_error(measured), unseen_blocked)
    return Profiles(rho, density_error, blocked, blocked_error)


def _seen_blocked_error(measured: Profiles) -> Vector:
    """The measured error of the blocked share, widened where the time F is itself uncertain.

    If one collision makes up most of F, the true share could be far lower. So the error is taken
    against an F that is two errors shorter. This widens it to at most half of the share.
    """
    shorter = np.maximum(1e-9, 1 - 2 * measured.density_error / measured.density)
    widened = np.minimum(measured.blocked / 2, measured.blocked_error / shorter)
    return np.maximum(measured.blocked_error, widened)


def _unseen_times(track: Track, rho: Vector, j: float, passed: int) -> tuple[Vector, Vector]:
    """δF and δG: how much longer each site may stay full, and empty, than the run found."""
    L, footprint = track.L, track.footprint
    leaving = track.waits[-L:]
    longer_full = _unseen_delay(leaving, rho, footprint, track.N, passed)

    # Holes move backwards, and leave a site by the bond that a particle enters it by.
    entering = np.roll(track.waits, 1)[-L:]
    holes = None if track.N is None else L - track.N
    longer_empty = _unseen_delay(entering[::-1], 1 - rho[::-1], 1, holes, passed)[::-1]
    if footprint == 1:
        return longer_full, longer_empty

    # A jam releases particles in bunches, so the particle ahead can itself be blocked almost every
    # time, even on sites that are nearly always empty. Allow for two waits as long as its whole F.
    two_stays_ahead = 2 * rho[footprint:] / j / passed
    longer_full[:-footprint] = np.maximum(longer_full[:-footprint], two_stays_ahead)

    # A site also stays empty while its last particle is held up on one of the next ℓ-1 sites.
    running_sum = np.pad(np.cumsum(longer_full), (0, footprint - 1), "edge")
    still_covered = running_sum[footprint - 1 :] - running_sum[:L]
    return longer_full, longer_empty + still_covered


def _unseen_delay(waits: Vector, rho: Vector, footprint: int, N: int | None, passed: int) -> Vector:
    """The mean blocked time on each site that a run of `passed` particles may have missed.

    A particle can be held up by a queue of m others, whose head stands mℓ sites ahead. It then
    waits about as long as that head does, however fast the sites between. Allow for one such queue
    in the run, unless it is so unlikely that even its mean effect is smaller:

        delay = the largest, over m, of (the head's wait) × min((m + 1) / passed, its chance).

    `waits` and `rho` are by site. `N` is the number of particles on a ring, and otherwise None.
    """
    L = len(waits)
    # The chance that no particle covers a site is 1 - (ρ[i-ℓ+1] + ... + ρ[i]).
    running_sum = np.cumsum(rho)
    sum_before_window = np.pad(running_sum, (footprint, 0))[:L]
    room = np.maximum(1e-12, 1 - running_sum + sum_before_window)

    if N is None:
        most_ahead = L // footprint
        continued = np.pad([waits, rho], [(0, 0), (0, L)])
    else:
        most_ahead = N - 1
        continued = np.tile([waits, rho], 2)

    delay = np.zeros(L)
    for m in range(1, min(LONGEST_QUEUE, most_ahead) + 1):
        distance = m * footprint
        head_wait, head_density = continued[:, distance : distance + L]
        # Each further particle must arrive while the head is still there. With a footprint they can
        # come in bunches, so only every second arrival is taken to be by chance.
        arrivals = m - 1 if footprint == 1 else m // 2
        chance = np.minimum(1, head_density / room) ** arrivals
        held_up = min(m + 1, MOST_HELD_UP)
        delay = np.maximum(delay, head_wait * np.minimum(held_up / passed, chance))
    return delay


def _lost_to_rounding(track: Track, duration: float) -> float:
    """The mean blocked time that a hop may lose, in a batch that lasts `duration`.

    A blocked time is a difference of two times, so it is lost if it is below their rounding error.
    That matters where one slow hop sets off fast ones that collide: round a ring, or with a
    footprint. A wait w below the rounding error ε is lost whole. A longer one is lost in a share
    ε/w of the cases, which loses about ε²/w.
    """
    if track.N is None and track.footprint == 1:
        return 0.0
    rounding = math.ulp(duration) / 2
    waits = track.waits[track.waits > 0]
    return np.minimum(waits, rounding**2 / waits).max()
