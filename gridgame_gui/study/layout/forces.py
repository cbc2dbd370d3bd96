"""Opens up a large network, whose middle the distances along lines would leave too crowded to read.

Lines pull and all nodes push. The push is summed on a mesh by FFT, so it stays quick at any size.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from gridgame_gui.study.layout.graph import Graph, Points, typical_spacing

_MESH = 128
_ROUNDS = 220
_MOMENTUM = 0.9
_PUSH = 3.0
_GRAVITY = 0.003
"""Keeps islands near, and the page filled."""


def open_up(graph: Graph, points: Points, check_cancelled: Callable[[], None]) -> Points:
    """The typical line of the result has length 1."""
    size, (a, b) = len(graph), graph.edges.T
    places = (points - points.mean(axis=0)) @ (1, 1j)
    places *= 0.3 * np.sqrt(size) / np.abs(places).std()
    mass = np.bincount(graph.edges.ravel(), minlength=size) + 1.0
    kernel, speed = _kernel_spectrum(), np.zeros_like(places)
    for cooling in np.linspace(1, 0.2, _ROUNDS):
        check_cancelled()
        along = places[b] - places[a]
        force = _summed(a, along, size) - _summed(b, along, size) + _PUSH * _push(places, kernel)
        force -= _GRAVITY * places
        speed = _MOMENTUM * speed + 0.8 * cooling * force / mass
        places = places + speed
    opened = np.column_stack((places.real, places.imag))
    return opened / typical_spacing(opened, graph.edges)


def _kernel_spectrum() -> NDArray[np.complex128]:
    """Of the push between two mesh cells, which falls off with the square of their distance."""
    steps = np.fft.fftfreq(2 * _MESH, 1 / (2 * _MESH))
    apart = steps[:, None] + 1j * steps
    return np.asarray(fft.fft2(apart / (np.abs(apart) ** 2 + 0.3) ** 1.5), dtype=np.complex64)


def _push(places: NDArray[np.complex128], kernel: NDArray[np.complex128]) -> NDArray[np.complex128]:
    cell = max(np.ptp(places.real), np.ptp(places.imag)) / (_MESH - 2)
    x, y = (places.real - places.real.min()) / cell, (places.imag - places.imag.min()) / cell
    left, top = x.astype(int), y.astype(int)
    corners = np.array([(left + i) * _MESH + top + j for i in (0, 1) for j in (0, 1)])
    shares = np.array([(1 - abs(left + i - x)) * (1 - abs(top + j - y)) for i in (0, 1) for j in (0, 1)])
    density = np.bincount(corners.ravel(), shares.ravel(), _MESH**2).reshape(_MESH, _MESH).astype(np.float32)
    field = fft.ifft2(fft.fft2(density, kernel.shape) * kernel)[:_MESH, :_MESH].ravel()
    return np.asarray((field[corners] * shares).sum(axis=0) / cell**2)


def _summed(nodes: NDArray[np.intp], forces: NDArray[np.complex128], size: int) -> NDArray[np.complex128]:
    return np.asarray(np.bincount(nodes, forces.real, size) + 1j * np.bincount(nodes, forces.imag, size))
