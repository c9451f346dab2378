"""Arcs as matrices, and which states reach which. That is read from the arcs alone, so no rounding can change it."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from sim.exact.space import Arcs, Flags, Floats, Ints


def matrix(rows: Ints, columns: Ints, weights: Floats, shape: tuple[int, int]) -> csr_array:
    """Weights at the same place are added."""
    return csr_array((weights, (rows, columns)), shape=shape)


def matrix_of(arcs: Arcs, size: int) -> csr_array:
    """The weights of the arcs between `size` states."""
    return matrix(arcs.source, arcs.target, arcs.weight.astype(float), (size, size))


def stochastic(matrices: Floats, negligible: float) -> Floats:
    """Drop negligible chances and rescale the rows, in place: rounding in a sum would double with each squaring."""
    matrices[matrices < negligible] = 0
    matrices /= matrices.sum(axis=-1, keepdims=True)
    return matrices


def sources(graph: csr_array) -> Ints:
    """The row of each stored entry."""
    return np.repeat(np.arange(graph.shape[0]), np.diff(graph.indptr))


def scaled(graph: csr_array, factors: Floats) -> csr_array:
    """Each row times its factor."""
    return csr_array((graph.data * factors[sources(graph)], graph.indices, graph.indptr), shape=graph.shape)


def without_loops(graph: csr_array) -> csr_array:
    """A copy with no arc from a state to itself."""
    graph = csr_array(graph, copy=True)
    graph.data[graph.indices == sources(graph)] = 0
    graph.eliminate_zeros()
    return graph


def reachable(graph: csr_array, origins: Flags) -> Flags:
    """The origins, and all that their arcs lead to."""
    size, graph = len(origins), csr_array(graph)
    targets = np.concatenate([graph.indices, np.flatnonzero(origins)])
    rooted = csr_array((np.ones(len(targets)), targets, np.append(graph.indptr, len(targets))), shape=(size + 1,) * 2)
    found = np.zeros(size + 1, dtype=bool)
    found[csgraph.breadth_first_order(rooted, size, return_predecessors=False)] = True
    return found[:size]


def closed_classes(graph: csr_array, leaky: Flags | None = None) -> Ints:
    """Each state's recurrent class, or -1 if it is transient. The `leaky` states have a way out of the graph."""
    count, labels = csgraph.connected_components(graph, connection="strong")
    before = labels[sources(graph)]
    left = np.zeros(count, dtype=bool)
    left[before[before != labels[graph.indices]]] = True
    if leaky is not None:
        left[labels[leaky]] = True
    return np.where(left[labels], -1, labels).astype(np.int64)


def groups(labels: Ints) -> list[Ints]:
    """The places of each label from 0 up."""
    places = np.flatnonzero(labels >= 0)
    places = places[np.argsort(labels[places], kind="stable")]
    return np.split(places, np.flatnonzero(np.diff(labels[places])) + 1) if len(places) else []
