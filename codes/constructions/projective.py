"""Points of a projective space, held as one array of field elements for each coordinate."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..field import Elements, Field

Points = list[Elements]


def stacked(field: Field, layers: Iterable[Sequence[Elements]]) -> Points:
    """The points of one layer after another. A layer's coordinates are expressions in the axes of `Field.grid`."""
    numbers = [np.reshape(np.broadcast_arrays(*(each.numbers for each in layer)), (len(layer), -1)) for layer in layers]
    return [Elements(field, coordinate) for coordinate in np.hstack(numbers)]


def _keys(X: Points) -> np.ndarray:
    """One number for each point, the same for all its multiples."""
    field, numbers = X[0].field, np.array([coordinate.numbers for coordinate in X])
    leading = numbers[np.argmax(numbers > 0, axis=0), np.arange(numbers.shape[1])]
    return field.order ** np.arange(len(X)) @ field.multiply[field.inverse[leading], numbers]


def permutation(points: Points, images: Points) -> np.ndarray:
    """For each of the `images`, its number among the `points`, which are the same in another order."""
    step = np.empty(len(points[0].numbers), np.intp)
    step[np.argsort(_keys(images))] = np.argsort(_keys(points))
    return step
