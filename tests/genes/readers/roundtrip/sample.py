"""One file of the round trip, with the truth that was written into it."""

import random
from dataclasses import dataclass, field


@dataclass
class Sample:
    """The writer fills this in as it makes its choices. It never asks the reader anything."""

    layout: str
    rng: random.Random
    content: bytes = b""
    filename: str = "data.txt"
    truth: object = None
    codons: dict = field(default_factory=dict)  # of each gene, if the file or its options give them
    has_names: bool = True  # whether the genes must come back under their own names
    fasta: str = ""
    options: dict = field(default_factory=dict)  # what the user passes from the start
    answers: dict = field(default_factory=dict)  # the right values of each option, if asked for it
    forms: set = field(default_factory=set)  # what was done to the file
    doubts: set = field(default_factory=set)  # why it has a second reasonable reading
    twins: set = field(default_factory=set)  # why a plainer truth would give the same bytes
    is_unread: bool = False  # whether it is in a layout that the readers are meant to refuse

    def has(self, form, chance):
        """Give the file this form with this chance, and say whether it got it."""
        if self.rng.random() >= chance:
            return False
        self.forms.add(form)
        return True

    def pick(self, topic, weights):
        """Choose one of several forms, by their weights."""
        (choice,) = self.rng.choices(list(weights), list(weights.values()))
        self.forms.add(f"{topic}: {choice}")
        return choice

    def add_twin(self, reason):
        self.twins.add(reason)
        self.doubts.add(reason)


@dataclass
class Field:
    """A column of a table that is yet to be written. A cell is a text, a number or None, a gap."""

    role: str
    heading: str
    cells: list
    is_known: bool = True  # whether anyone would know the role from the heading

    @property
    def is_numeric(self):
        return any(isinstance(cell, int | float) for cell in self.cells)
