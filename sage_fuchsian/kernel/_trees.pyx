"""Cycles of a permutation, spanning forests of the graph that it glues, and words along them."""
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


cdef inline Py_ssize_t push(int* word, Py_ssize_t length, int letter) noexcept nogil:
    """Append a letter to a freely reduced word, and return the new length."""
    if length and word[length - 1] == -letter:
        return length - 1
    word[length] = letter
    return length + 1


def freely_reduced(const int[::1] word):
    """A word of signed letters with adjacent inverses cancelled."""
    result = np.empty(word.shape[0], dtype=np.intc)
    cdef int[::1] out = result
    cdef Py_ssize_t k, length = 0
    for k in range(word.shape[0]):
        length = push(&out[0], length, word[k])
    return result[:length]


def joined_slices(const int[::1] pool, const Py_ssize_t[::1] first, const Py_ssize_t[::1] last,
                  const Py_ssize_t[:] chosen, double most):
    """The total length of some slices of a word; and their product, unless that is too long."""
    cdef Py_ssize_t i, k, total = 0, length = 0
    for i in range(chosen.shape[0]):
        total += last[chosen[i]] - first[chosen[i]]
    if total > most:
        return total, None
    result = np.empty(total, dtype=np.intc)
    cdef int[::1] out = result
    for i in range(chosen.shape[0]):
        for k in range(first[chosen[i]], last[chosen[i]]):
            length = push(&out[0], length, pool[k])
    return total, result[:length]


def in_base_127(const int[::1] word, int shift, int digits):
    """A word as ASCII: the digits, plus 1, of each letter plus a shift; all leading ones first."""
    cdef Py_ssize_t k, n = word.shape[0]
    cdef bytearray text = bytearray(digits * n)
    cdef int place, value
    for k in range(n):
        value = word[k] + shift
        for place in range(digits - 1, -1, -1):
            text[place * n + k] = value % 127 + 1
            value //= 127
    return text.decode("ascii")
