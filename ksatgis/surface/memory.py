"""Lets the tiles reuse each other's memory."""

from functools import cache

import numpy as np

# glibc learns from blocks of up to 32 MiB.
_BLOCK_BYTES = 30 << 20


@cache
def keep_freed_memory() -> None:
    """Stop glibc from handing a tile's arrays back to the system, only to fault them in for the next.

    Once a large block has been freed, it keeps up to twice that size: see M_MMAP_THRESHOLD in mallopt(3).
    The block is never touched, so elsewhere this costs nothing.
    """
    np.empty(_BLOCK_BYTES, np.uint8)
