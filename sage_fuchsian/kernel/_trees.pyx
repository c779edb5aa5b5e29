"""Cycles of a permutation, and spanning forests of the graph that a side pairing glues."""
import numpy as np


def cycles(const Py_ssize_t[::1] following):
    """The members of the cycles end to end, where each starts, and the cycle of each point."""
    cdef Py_ssize_t first, i, used = 0, count = 0, n = following.shape[0]
    members, starts = np.empty(n, dtype=np.intp), np.zeros(n + 1, dtype=np.intp)
    labels = np.full(n, -1, dtype=np.intp)
    cdef Py_ssize_t[::1] member = members, start = starts, label = labels
    for first in range(n):
        if label[first] < 0:
            i = first
            while label[i] < 0:
                label[i] = count
                member[used] = i
                used += 1
                i = following[i]
            count += 1
            start[count] = used
    return members, starts[:count + 1].copy(), labels


def spanning_forest(const Py_ssize_t[::1] pairing, const Py_ssize_t[::1] label,
                    const Py_ssize_t[::1] roots, blocked):
    """
    Grow trees breadth first from the cycles of the corners ``roots``, one after another.

    A tree enters no cycle that is ``blocked``. Return whether each side leads to a child.
    """
    cdef Py_ssize_t root, first, i, head = 0, tail = 0, n = pairing.shape[0]
    result = np.zeros(n, dtype=np.uint8)
    cdef unsigned char[::1] descends = result, seen = np.array(blocked, dtype=np.uint8)
    cdef Py_ssize_t[::1] queue = np.empty(n + roots.shape[0], dtype=np.intp)
    for root in range(roots.shape[0]):
        seen[label[roots[root]]] = True
        queue[tail] = roots[root]
        tail += 1
        while head < tail:
            i = first = queue[head]
            head += 1
            while True:
                if not seen[label[pairing[i]]]:
                    seen[label[pairing[i]]] = descends[i] = True
                    queue[tail] = pairing[i]
                    tail += 1
                i = pairing[i] + 1 if pairing[i] + 1 < n else 0
                if i == first:
                    break
    return result.view(bool)


def contours(const Py_ssize_t[::1] pairing, const Py_ssize_t[::1] roots):
    """
    Walk round a forest. ``pairing`` is negative, ~j, on the sides that are its edges.

    Return the sides in the order met, and where the walk round each root starts.
    """
    cdef Py_ssize_t root, i, used = 0, n = pairing.shape[0]
    walk, starts = np.empty(n, dtype=np.intp), np.zeros(roots.shape[0] + 1, dtype=np.intp)
    cdef Py_ssize_t[::1] met = walk
    for root in range(roots.shape[0]):
        i = roots[root]
        while True:
            met[used] = i
            used += 1
            if pairing[i] < 0:
                i = ~pairing[i]
            i = (pairing[i] if pairing[i] >= 0 else ~pairing[i]) + 1
            if i == n:
                i = 0
            if i == roots[root]:
                break
        starts[root + 1] = used
    return walk, starts


def freely_reduced(const int[::1] word):
    """A word of signed letters with adjacent inverses cancelled."""
    result = np.empty(word.shape[0], dtype=np.intc)
    cdef int[::1] out = result
    cdef Py_ssize_t k, length = 0
    for k in range(word.shape[0]):
        if length and out[length - 1] == -word[k]:
            length -= 1
        else:
            out[length] = word[k]
            length += 1
    return result[:length]
