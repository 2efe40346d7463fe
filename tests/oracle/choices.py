"""The named random choices that make a job."""

import zlib
from fnmatch import fnmatch

import numpy as np


class Choices:
    """Each choice has a stream of its own, from the seed and its name. So a new choice changes no
    other, and a job can be made simpler one choice at a time, by naming those to leave `plain`.

    `features` has the choices that did not come out plain.
    """

    def __init__(self, seed, plain=()):
        self.seed, self.plain, self.features = seed, set(plain), {}

    def is_plain(self, name):
        return any(fnmatch(name, pattern) for pattern in self.plain)

    def numbers(self, name):
        return np.random.default_rng([self.seed, zlib.crc32(name.encode())])

    def one_of(self, name, *options):
        """One of `options`, of which the first is the plain one. Repeat one to make it likelier."""
        option = options[0] if self.is_plain(name) else self.any_of(name, options)
        if option != options[0]:
            self.features[name] = option
        return option

    def chance(self, name, probability):
        happens = not self.is_plain(name) and self.numbers(name).random() < probability
        if happens:
            self.features[name] = True
        return happens

    def any_of(self, name, options):
        """A choice that is no feature, such as where a load acts."""
        return options[self.numbers(name).integers(len(options))]

    def __str__(self):
        items = self.features.items()
        return " ".join(name if value is True else f"{name}={value}" for name, value in items)
