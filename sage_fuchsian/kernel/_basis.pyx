"""
The batches of Algorithm 4.7: the products that a normalized boundary calls for.

Threads may share each long loop, as ``_store.pyx`` says. So running a part twice must do no harm.
"""
from sage_fuchsian.kernel._hull cimport CROSSING, Dropped, Hull, Orphan
from sage_fuchsian.kernel._location cimport CACHED, Descent, GROUP, TIRED, looks_trivial
from sage_fuchsian.kernel._ring cimport check_signals, load_ahead
from sage_fuchsian.kernel._store cimport Entry, IDENTITY, Product, SERVED, portion


cdef struct Cuts:       # products of neighbours that wait to be stored together
    Product products[GROUP]
    int ends[GROUP]
    int count


cdef class Boundary(Hull):
    """A hull that stores the reductions of what leaves it, and the products that pair its sides."""

    cdef bint whole

    def reduce_dropped(self, bint whole):
        """
        Store the reductions of the elements that just left the boundary.

        Return the numbers of those that floats could not reduce; with ``whole``, of all but those
        that come to 1, since floats may stop short.
        """
        cdef int j, count = self.dropped_count
        self.parts, self.whole = self.store.parts(4 * count), whole
        self.store.each(self.reduce_part, self.parts, 2 * count)
        for j in range(count):
            load_ahead(&self.store.entries[self.dropped[min(j + 16, count - 1)].number])
            self.store.entries[self.store.entries[self.dropped[j].number].inverse].position = -1
        self.dropped_count = 0
        return [self.dropped[j].number for j in range(count) if self.dropped[j].stuck]

    def reduce_part(self, int part):
        cdef int first = portion(self.dropped_count, part, self.parts)
        cdef int end = portion(self.dropped_count, part + 1, self.parts)
        with nogil:
            while first < end:
                self.reduce_group(self.dropped + first, min(end - first, <int> GROUP))
                first += GROUP
                if first % 4096 < GROUP:
                    check_signals()

    cdef int reduce_group(self, Dropped* dropped, int count) except -1 nogil:
        cdef Descent descents[GROUP]
        cdef Product products[GROUP]
        cdef Dropped* chosen[GROUP]
        cdef Descent* d
        cdef int j, k, found = 0
        for j in range(count):
            self.store.prefetch(dropped[j].number)
        for j in range(count):
            if self.store.entries[dropped[j].number].position != SERVED:
                chosen[found], descents[found].probe = &dropped[j], dropped[j].probe
                found += 1
        self.descend_together(descents, found)
        for j in range(found):
            d, products[j].length = &descents[j], 0
            if d.outcome != TIRED and d.length and not (self.whole or looks_trivial(&d.probe)):
                for k in range(d.length):
                    products[j].word[d.length - 1 - k] = self.nodes[d.word[k]].number
                products[j].word[d.length], products[j].length = chosen[j].number, d.length + 1
        self.store.foresee(products, found)
        for j in range(found):
            d, k = &descents[j], chosen[j].number
            if self.store.entries[k].position == SERVED:
                continue
            if products[j].length:
                self.store.product(products[j].word, products[j].length)
            elif d.outcome == TIRED or not d.length or not looks_trivial(&d.probe):
                chosen[j].stuck = True
            self.store.entries[self.store.entries[k].inverse].position = SERVED
        return 0

    cdef inline void plan(self, Cuts* cuts, int g, int a, int end) noexcept nogil:
        """Note a product a g, where a stands before (``end`` 0) or after (1) the inverse of g."""
        cdef Product* product = &cuts.products[cuts.count]
        if self.store.entries[g].tried[end] != a:
            product.length, product.word[0], product.word[1], cuts.ends[cuts.count] = 2, a, g, end
            cuts.count += 1

    cdef int carry_out(self, Cuts* cuts) except -1 nogil:
        cdef int k
        self.store.foresee(cuts.products, cuts.count)
        for k in range(cuts.count):
            self.cut(cuts.products[k].word, cuts.ends[k])
        cuts.count = 0
        return 0

    cdef int cut(self, const int* word, int end) except -1 nogil:
        cdef int a = word[0], g = word[1]
        if self.store.entries[g].tried[end] == a:
            return 0
        cdef int c = self.store.product(word, 2)
        cdef Entry* e = self.store.entries
        e[g].tried[end] = a
        if c != IDENTITY and e[c].position >= 0:
            # c = a g closes a triangle, whose other five corners need no product.
            e[e[g].inverse].tried[1 - end] = c
            e[e[a].inverse].tried[1 - end] = e[g].inverse
            e[a].tried[end] = e[c].inverse
            e[e[c].inverse].tried[end] = g
            e[c].tried[1 - end] = e[a].inverse
        return 0

    cdef inline void foresee(self, const Orphan* soon, const Orphan* later) noexcept nogil:
        """Start to load the sides between which one orphan's inverse falls, and another's bucket."""
        cdef int side = self.buckets[self.bucket(soon.inverse.angle)]
        load_ahead(&self.buckets[self.bucket(later.inverse.angle)])
        load_ahead(&self.circles[side - 1].angle)
        load_ahead(&self.circles[side].angle)
        load_ahead(&self.circles[side + 1].angle)
        load_ahead(&self.nodes[side])
        load_ahead(&self.store.entries[soon.number])

    def pair_vertices(self):
        """
        For each side g and each side a next to its inverse, store a g.

        The circle of a g cuts off the part of the side that g maps beyond a. So once none of
        these products is new, g maps its side into, and by symmetry onto, that of its inverse.
        """
        self.parts = self.store.parts(self.count)
        self.store.each(self.pair_part, self.parts, 4 * (self.count + self.orphan_count))

    def pair_part(self, int part):
        cdef int k, g, before, after, parts = self.parts
        cdef Cuts cuts
        cuts.count = 0
        with nogil:
            for k in range(portion(self.count, part, parts), portion(self.count, part + 1, parts)):
                if k + 16 < self.count and self.nodes[k + 16].changed:
                    self.store.prefetch(self.nodes[k + 16].number)
                if self.nodes[k].changed:
                    g = self.store.entries[self.nodes[k].number].inverse
                    before, after = (k or self.count) - 1, k + 1 if k + 1 < self.count else 0
                    if self.store.entries[g].position >= 0:
                        if self.nodes[before].corner == CROSSING:
                            self.plan(&cuts, g, self.nodes[before].number, 0)
                        if self.nodes[k].corner == CROSSING:
                            self.plan(&cuts, g, self.nodes[after].number, 1)
                    if cuts.count > GROUP - 2:
                        self.carry_out(&cuts)
                if k % 16384 == 0:
                    check_signals()
            for k in range(portion(self.orphan_count, part, parts),
                           portion(self.orphan_count, part + 1, parts)):
                if self.count > CACHED and k + 16 < self.orphan_count:
                    self.foresee(&self.orphans[k + 8], &self.orphans[k + 16])
                g, after = self.orphans[k].number, self.following(&self.orphans[k].inverse)
                self.plan(&cuts, g, self.nodes[(after or self.count) - 1].number, 0)
                self.plan(&cuts, g, self.nodes[after].number, 1)
                if cuts.count > GROUP - 2:
                    self.carry_out(&cuts)
                if k % 16384 == 0:
                    check_signals()
            self.carry_out(&cuts)
