"""The array types of compiled code. Each is contiguous, and has one Numba type."""

import numpy as np

Floats = np.ndarray[tuple[int], np.dtype[np.float64]]
Ints = np.ndarray[tuple[int], np.dtype[np.int32]]
Longs = np.ndarray[tuple[int], np.dtype[np.int64]]
Flags = np.ndarray[tuple[int], np.dtype[np.int8]]
Dense = np.ndarray[tuple[int, int], np.dtype[np.float64]]

INF = float("inf")
