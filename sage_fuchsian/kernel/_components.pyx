"""The connected components of a graph."""

import numpy as np


cdef inline int root(int[::1] parents, int k) noexcept:
    while parents[k] != k:
        parents[k] = parents[parents[k]]
        k = parents[k]
    return k


def components(int count, links):
    """
    The least vertex of the component of each of ``count`` vertices.

    ``links`` is a list of arrays with two rows, whose columns are the edges.
    """
    labels = np.arange(count, dtype=np.intc)
    cdef int[::1] parents = labels
    cdef const int[:, :] edges
    cdef Py_ssize_t k
    cdef int u, v
    for edges in links:
        for k in range(edges.shape[1]):
            u, v = root(parents, edges[0, k]), root(parents, edges[1, k])
            parents[max(u, v)] = min(u, v)
    for k in range(count):  # a parent is never larger, so it has its root already
        parents[k] = parents[parents[k]]
    return labels
