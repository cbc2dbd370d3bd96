"""Force-directed layout of a large network, whose middle stress majorization leaves too crowded to read.

Lines attract and all nodes repel. The repulsion is summed on a grid by FFT, so it stays quick at any size.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from gridgame_gui.study.layout.graph import Graph, Indices, Points, typical_spacing

_Vectors = NDArray[np.complex128]  # each is x + iy

_GRID = 128  # cells across: a finer grid is truer at short range, and slower
_SOFTENING = 0.3  # in cells squared: keeps the repulsion finite at distance 0
_ITERATIONS = 220  # trades time for a settled layout
_STEP, _MOMENTUM, _FINAL_COOLING = 0.8, 0.9, 0.2  # larger values move nodes faster, and overshoot more
_REPULSION = 3.0  # against a line's attraction of 1: more opens the middle, and lengthens lines
_GRAVITY = 0.003  # keeps islands near, and the page filled
_START_SPREAD = 0.3  # times √nodes, so that a network of any size starts equally dense


def force_directed_layout(graph: Graph, points: Points, check_cancelled: Callable[[], None]) -> Points:
    """Moves the nodes under the forces, and scales the result so that its typical line has length 1."""
    size, (a, b) = len(graph), graph.edges.T
    places = (points - points.mean(axis=0)) @ (1, 1j)
    places *= _START_SPREAD * np.sqrt(size) / np.abs(places).std()
    mass = np.bincount(graph.edges.ravel(), minlength=size) + 1.0
    kernel, velocity = _kernel_spectrum(), np.zeros_like(places)
    for cooling in np.linspace(1, _FINAL_COOLING, _ITERATIONS):
        check_cancelled()
        along = places[b] - places[a]
        force = _summed(a, along, size) - _summed(b, along, size) + _REPULSION * _repulsion(places, kernel)
        force -= _GRAVITY * places
        velocity = _MOMENTUM * velocity + _STEP * cooling * force / mass
        places = places + velocity
    spread = np.column_stack((places.real, places.imag))
    return spread / typical_spacing(spread, graph.edges)


def _kernel_spectrum() -> _Vectors:
    """The FFT of the repulsion between two grid cells, which falls off with the square of their distance."""
    steps = np.fft.fftfreq(2 * _GRID, 1 / (2 * _GRID))
    apart = steps[:, None] + 1j * steps
    return np.asarray(fft.fft2(apart / (np.abs(apart) ** 2 + _SOFTENING) ** 1.5), dtype=np.complex64)


def _repulsion(places: _Vectors, kernel: _Vectors) -> _Vectors:
    cell = max(np.ptp(places.real), np.ptp(places.imag)) / (_GRID - 2)
    x, y = (places.real - places.real.min()) / cell, (places.imag - places.imag.min()) / cell
    left, top = x.astype(int), y.astype(int)
    corners = np.array([(left + i) * _GRID + top + j for i in (0, 1) for j in (0, 1)])
    shares = np.array([(1 - abs(left + i - x)) * (1 - abs(top + j - y)) for i in (0, 1) for j in (0, 1)])
    density = np.bincount(corners.ravel(), shares.ravel(), _GRID**2).reshape(_GRID, _GRID).astype(np.float32)
    field = fft.ifft2(fft.fft2(density, kernel.shape) * kernel)[:_GRID, :_GRID].ravel()
    return np.asarray((field[corners] * shares).sum(axis=0) / cell**2)


def _summed(nodes: Indices, forces: _Vectors, size: int) -> _Vectors:
    return np.asarray(np.bincount(nodes, forces.real, size) + 1j * np.bincount(nodes, forces.imag, size))
