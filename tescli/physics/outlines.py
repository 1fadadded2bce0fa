"""The shapes that a section is drawn from, and heat transfer across a cavity."""

import math
from dataclasses import dataclass

import numpy as np

from tescli.arrays import Flags, Floats

Span = tuple[float, float]
STEFAN_BOLTZMANN = 5.670374419e-8


@dataclass(frozen=True)
class Rectangle:
    x: Span
    y: Span

    @property
    def spans(self) -> tuple[Span, Span]:
        return self.x, self.y

    @property
    def sides(self) -> tuple[float, float]:
        return self.x[1] - self.x[0], self.y[1] - self.y[0]

    def contains(self, x: Floats, y: Floats) -> Flags:
        return (x >= self.x[0]) & (x <= self.x[1]) & (y >= self.y[0]) & (y <= self.y[1])

    def facing(self, x: Floats, y: Floats, axis: int) -> Floats:
        """How squarely the outline at these points faces along an axis."""
        return np.ones(len(x))


@dataclass(frozen=True)
class Circle:
    x: float
    y: float
    radius: float

    @property
    def spans(self) -> tuple[Span, Span]:
        radius = self.radius
        return (self.x - radius, self.x + radius), (self.y - radius, self.y + radius)

    @property
    def sides(self) -> tuple[float, float]:
        """Of the square with the same area."""
        side = self.radius * math.sqrt(math.pi)
        return side, side

    def contains(self, x: Floats, y: Floats) -> Flags:
        return (x - self.x) ** 2 + (y - self.y) ** 2 <= self.radius**2

    def facing(self, x: Floats, y: Floats, axis: int) -> Floats:
        return np.clip(np.abs(y - self.y if axis else x - self.x) / self.radius, 1e-6, 1)


Outline = Rectangle | Circle


def equivalent_conductivity(outline: Outline) -> float:
    """Convection and radiation across a closed air cavity near room temperature, along y.

    The simplified rule of EN ISO 10077-2, with its constants as recalled rather than checked.
    """
    breadth, depth = outline.sides
    aspect = depth / breadth
    return depth * (max(0.025 / depth, 1.57) + 2.11 * (1 + math.hypot(1, aspect) - aspect))


def exchange_areas(points: Floats, emissivity: float) -> Floats:
    """Grey-body exchange areas, per metre, between wall points listed in order around a convex
    cavity. View factors come from Hottel's crossed strings."""
    starts = (points + np.roll(points, 1, axis=0)) / 2
    strings = np.linalg.norm(starts[:, None] - starts[None, :], axis=2)
    lengths = np.maximum(np.diagonal(np.roll(strings, -1, axis=1)), 1e-12)
    crossed = strings + np.roll(strings, (-1, -1), axis=(0, 1))
    direct = (
        np.maximum(crossed - np.roll(strings, -1, axis=0) - np.roll(strings, -1, axis=1), 0) / 2
    )
    views = direct / lengths[:, None]
    reflections = np.eye(len(points)) - (1 - emissivity) * views
    total = emissivity**2 * lengths[:, None] * np.linalg.solve(reflections, views)
    return np.asarray((total + total.T) / 2)
