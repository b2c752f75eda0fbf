"""Configurations as the bits of an integer (bit i is site i), which is what makes them fast."""

from collections.abc import Iterator

from tasep.model import Configuration, Lattice, Ring


def ones(mask: int) -> Iterator[int]:
    """The positions of the set bits, from the highest down."""
    while mask:
        position = mask.bit_length() - 1
        yield position
        mask ^= 1 << position


class Moves:
    """The hops of `Lattice.hops`, on bits."""

    def __init__(self, model: Lattice) -> None:
        self.L = model.L
        self.ring = isinstance(model, Ring)
        self.footprint = min(model.footprint, model.L)
        self.sites = (2 << model.L) - 2  # a mask of the sites 1 to L
        self.entrance = (2 << self.footprint) - 2  # of those that must be empty for an entry
        self.period = len(model.bonds)
        self._planes = [_bit_plane(b, model.L) for b in range(model.L.bit_length())]

    def allowed(self, C: int) -> int:
        """A mask of the bonds that a particle can cross."""
        # A particle is held up if another stands one footprint ahead of it.
        held_up = C >> self.footprint
        if self.ring:
            if C & 2:  # site 1 is ahead of site L
                held_up |= 1 << self.L
            return C & ~held_up
        if C & self.entrance:
            return C & ~held_up
        return C & ~held_up | 1  # bond 0 is the entry

    def flip(self, bond: int) -> int:
        """A mask of the sites that change when a particle crosses `bond`."""
        if self.ring and bond == self.L:
            return 1 << self.L | 1 << 1
        return (0b11 << bond) & self.sites

    def level(self, C: int, cut: int) -> int:
        """A number that every hop raises by one, except a hop over the bond `cut`.

        So the hops over the other bonds form no cycle, and levels give a topological order.
        """
        # The sum of the particles' sites is found one binary digit at a time.
        sum_of_sites = 0
        for b, plane in enumerate(self._planes):
            sum_of_sites += (C & plane).bit_count() << b
        past_the_cut = (C >> (cut + 1)).bit_count()
        return sum_of_sites - self.period * past_the_cut

    def occupations(self, C: int) -> Configuration:
        """`C` as (tau_1, ..., tau_L)."""
        digits = f"{C >> 1:0{self.L}b}"  # site L comes first
        return tuple(map(int, reversed(digits)))


def _bit_plane(b: int, L: int) -> int:
    """A mask of the sites whose number has bit `b` set."""
    block = 1 << b
    pattern = "1" * block + "0" * block
    repeats = L // len(pattern) + 1
    return int(pattern * repeats, 2)
