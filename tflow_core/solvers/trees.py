"""Following every branch of a forest to its root at once, in O(n log n)."""

import numpy as np

from tflow_core.model.columns import Ints


def follow(successor: Ints, length: Ints) -> tuple[Ints, Ints]:
    """Return where following `successor` ends, and the sum of `length` on the way, by pointer doubling.

    An end is its own successor, and must have the length 0. On a cycle, the result is not an end.
    """
    for _ in range(len(successor).bit_length()):
        further = successor[successor]
        if np.array_equal(further, successor):
            break
        successor, length = further, length + length[successor]
    return successor, length
