"""A companion to Szavits-Nossan, "Disordered exclusion process revisited" (arXiv:1305.0376).

Describe a lattice with `Open` or `Ring`, then find its current by any of three independent
routes: `expand` (series), `solve` (full master equation) or `simulate`.

If you came for the paper, read these in order:

    model/boundaries.py   the two lattices, and the hops that they allow (section 2)
    paper/method.py       section 3, definition by definition
    paper/process.py      the same method in its plainest form, for any one-way process
    exact/                the method made fast; its `__init__.py` has the order of its files
    formulas.py           the paper's results, and ours
    simulation/           the independent check

`inference/` finds rates from a density profile, and `genes/` holds all the biology. The rest
serves the notebooks (`display/`, `explore/`, `check.py`, `cli/`) or is plumbing (`_support/`).

The code uses the paper's symbols and these words:

    bond      the step from site i to site i + 1, whose rate is p_i
    slow      a bond or a hop whose rate is a multiple of the small rate r; the others are regular
    wall      a slow bond; a box is the stretch between two walls
    blocked   a configuration C in which only slow hops are possible; B is the set of them
    A0(C)     the sum of the rates of the regular hops out of C
    f_k, c_k  the coefficients of r^k in a configuration's weight, and in the current
"""

import lazy_loader

from tasep._support import moved  # noqa: F401 (importing it lets old pickles load)
from tasep.model import Lattice

# The public names are listed in __init__.pyi, and each is loaded on first use: a simulation should
# not wait for matplotlib, nor a series for numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _picture(model: Lattice) -> bytes:
    from tasep.display.lattice import model_png

    return model_png(model)


# A notebook shows a lattice as a picture. That is attached here, so that `model` need not import
# `display`.
Lattice._repr_png_ = _picture  # type: ignore[attr-defined]
