"""
The normalized boundary (Algorithm 2.5) as a convex hull.

The centre of the isometric circle of g is the pole of its side in the Klein model, so the
sides of ext(G) are the extreme points of the convex hull of those centres and the unit disc.
Every decision is a sign. It is tried in doubles with an error bound, then in balls, and is
then put to ``exact``, which has a method of the same name for each question.

Each long loop runs over stretches of the boundary, which threads may share as ``_store.pyx`` says.
So running a stretch a second time must do no harm.
"""
from libc.math cimport acosh, atan, atan2, fabs, fmod, pi, sin, sqrt
from libc.stdlib cimport free
from libc.string cimport memcpy

from sage_fuchsian.kernel._ball cimport Ball, add, minor, mul, neg, sign, sub
from sage_fuchsian.kernel._location cimport Circle, Locator, disc_entries, image_of_centre, resized
from sage_fuchsian.kernel._ring cimport check_signals, load_ahead
from sage_fuchsian.kernel._store cimport Entry, LEFT_OUT, PARTS, Store, portion

import numpy as np


cdef class Hull(Locator):
    """The normalized boundary of all the elements of a store."""

    def __init__(self, Store store, exact):
        self.store, self.exact = store, exact
        self.make_buckets()
        self.index(0, 0)

    def __dealloc__(self):
        free(self.other_nodes)
        free(self.other_circles)
        free(self.nodes)
        free(self.stack)
        free(self.keys)
        free(self.dropped)
        free(self.orphans)

    # ----- signs

    cdef int ask(self, const char* question, int a, int b, int c) except -2 nogil:
        self.store.require_alone()
        with gil:
            elements = [self.store.element(k) for k in (a, b, c) if k >= 0]
            return getattr(self.exact, question.decode("ascii"))(*elements)

    cdef void pole(self, int number, Ball* n) noexcept nogil:
        """The centre of a circle in homogeneous coordinates, (-conj(alpha) beta, |beta|^2)."""
        cdef Ball m[4]
        cdef Ball u[4]
        self.store.matrix(number, m)
        disc_entries(m, u)
        n[0] = neg(add(mul(u[0], u[2]), mul(u[1], u[3])))
        n[1] = minor(u[1], u[0], u[3], u[2])
        n[2] = add(mul(u[2], u[2]), mul(u[3], u[3]))

    cdef int lower_half(self, Key* a) except -2 nogil:
        """Whether the argument of the centre is in [pi, 2 pi)."""
        cdef Ball n[3]
        if a.slack < a.angle < 2 - a.slack or 2 + a.slack < a.angle < 4 - a.slack:
            return a.angle > 2
        self.pole(a.number, n)
        return sign(n[1]) < 0 if sign(n[1]) else self.ask("lower_half", a.number, -1, -1)

    cdef int turn(self, int a, int b) except -2 nogil:
        """The sign of the angle from one centre to another."""
        cdef Ball m[3]
        cdef Ball n[3]
        self.pole(a, m)
        self.pole(b, n)
        return sign(minor(m[0], m[1], n[0], n[1])) or self.ask("turn", a, b, -1)

    cdef inline int precedes(self, Key* a, Key* b) except -2 nogil:
        if fabs(a.angle - b.angle) > a.slack + b.slack:
            return a.angle < b.angle
        cdef int order = self.lower_half(b) - self.lower_half(a) or self.turn(a.number, b.number)
        return order > 0 if order else a.number < b.number

    cdef int corner(self, int i, int j) except -2 nogil:
        cdef const Circle* a = &self.circles[i]
        cdef const Circle* b = &self.circles[j]
        cdef double x = b.x - a.x, y = b.y - a.y, error = 4 * (a.error + b.error)
        cdef double distance = sqrt(x * x + y * y), turn = a.x * y - a.y * x
        if distance > a.radius + b.radius + error:
            return APART
        if distance + error < fabs(a.radius - b.radius):
            return HIDDEN if a.radius < b.radius else HIDING
        if (fabs(a.radius - b.radius) + error < distance < a.radius + b.radius - error
                and fabs(turn) > error * (fabs(a.x) + fabs(a.y) + distance)):
            return CROSSING if turn > 0 else APART
        return self.close_corner(self.nodes[i].number, self.nodes[j].number)

    cdef int close_corner(self, int a, int b) except -2 nogil:
        cdef Ball m[3]
        cdef Ball n[3]
        self.pole(a, m)
        self.pole(b, n)
        cdef Ball mn = lorentz(m, n)
        if (sign(minor(mn, lorentz(m, m), lorentz(n, n), mn)) or self.ask("gap", a, b, -1)) < 0:
            return CROSSING if self.turn(a, b) > 0 else APART
        if (sign(mn) or self.ask("agreement", a, b, -1)) < 0:
            return APART
        cdef int larger = sign(minor(lorentz(m, m), lorentz(n, n),
                                     mul(m[2], m[2]), mul(n[2], n[2])))
        return HIDDEN if (larger or self.ask("larger", a, b, -1)) < 0 else HIDING

    cdef int convex(self, int i, int j, int k) except -2 nogil:
        """Whether three centres turn left."""
        cdef const Circle* a = &self.circles[i]
        cdef const Circle* b = &self.circles[j]
        cdef const Circle* c = &self.circles[k]
        cdef double x = b.x - a.x, y = b.y - a.y, u = c.x - b.x, v = c.y - b.y
        cdef double error = 2 * (a.error + b.error + c.error)
        if fabs(x * v - y * u) > error * (fabs(x) + fabs(y) + fabs(u) + fabs(v) + error):
            return x * v - y * u > 0
        cdef Ball n[9]
        i, j, k = self.nodes[i].number, self.nodes[j].number, self.nodes[k].number
        self.pole(i, n)
        self.pole(j, n + 3)
        self.pole(k, n + 6)
        cdef Ball det = add(mul(n[2], minor(n[3], n[4], n[6], n[7])),
                            add(mul(n[5], minor(n[6], n[7], n[0], n[1])),
                                mul(n[8], minor(n[0], n[1], n[3], n[4]))))
        return (sign(det) or self.ask("orientation", i, j, k)) > 0

    # ----- the hull

    cdef inline Key key(self, int side) noexcept nogil:
        return Key(self.circles[side].angle, self.nodes[side].slack, self.nodes[side].number)

    cdef int new_key(self, Circle* c, int number, Key* key) except -1 nogil:
        key[0] = Key(c.angle, 4 * c.error / (fabs(c.x) + fabs(c.y)), number)
        if not key.slack < 1:
            key.slack = 8
        elif not key.slack < c.angle < 4 - key.slack:   # at the cut of the angle
            c.angle = key.angle = 4 * self.lower_half(key)
            key.slack *= 2
        return 0

    cdef int reserve(self, int total) except -1 nogil:
        """Memory only grows, since touching fresh pages costs more than a round's own work."""
        if total <= self.capacity:
            return 0
        cdef size_t room = total + total // 4
        self.circles = <Circle*> resized(self.circles, room * sizeof(Circle))
        self.nodes = <Node*> resized(self.nodes, room * sizeof(Node))
        self.other_circles = <Circle*> resized(self.other_circles, room * sizeof(Circle))
        self.other_nodes = <Node*> resized(self.other_nodes, room * sizeof(Node))
        self.stack = <int*> resized(self.stack, room * sizeof(int))
        self.keys = <Key*> resized(self.keys, 2 * room * sizeof(Key))
        self.dropped = <Dropped*> resized(self.dropped, room * sizeof(Dropped))
        self.orphans = <Orphan*> resized(self.orphans, 2 * room * sizeof(Orphan))
        self.capacity = room
        return 0

    cdef int sort(self, Key* keys, Key* spare, int n) except -1 nogil:
        cdef int i = 0, middle = n >> 1, j = middle, k = 0, later
        if n <= 8:      # by exchanges, as a part may give up at any comparison
            for i in range(1, n):
                j = i
                while j and self.precedes(&keys[j], &keys[j - 1]):
                    spare[0] = keys[j]
                    keys[j], j = keys[j - 1], j - 1
                    keys[j] = spare[0]
            return 0
        if n > 16384:
            check_signals()
        self.sort(keys, spare, middle)
        self.sort(keys + middle, spare, n - middle)
        while i < middle and j < n:
            later = self.precedes(&keys[j], &keys[i])
            spare[k] = keys[j if later else i]
            j += later
            i += 1 - later
            k += 1
        memcpy(spare + k, keys + i, (middle - i) * sizeof(Key))
        memcpy(keys, spare, (k + middle - i) * sizeof(Key))
        return 0

    cdef void swap(self) noexcept nogil:
        self.circles, self.other_circles = self.other_circles, self.circles
        self.nodes, self.other_nodes = self.other_nodes, self.nodes

    cdef int deal(self) except -1 nogil:
        """Split the sides into stretches, and give each its new elements."""
        cdef int k, part, step, n = 0, first = self.store.first_fresh
        cdef int ends[PARTS + 1]
        cdef Key* keys = self.keys + self.store.count - first
        cdef Key pivots[PARTS]
        for part in range(self.parts + 1):
            self.stretches[part].old, ends[part] = portion(self.count, part, self.parts), 0
        for part in range(1, PARTS if self.parts > 1 else 0):
            pivots[part] = self.key(self.stretches[part].old) if part < self.parts else Key(9, 0, 0)
        for k in range(first, self.store.count):
            if self.store.entries[k].position == LEFT_OUT:
                continue
            self.new_key(&self.store.fresh[k - first], k, &keys[n])
            self.store.entries[k].position = 0
            part, step = 0, PARTS // 2 if self.parts > 1 else 0
            while step:     # a guess without branches, which the exact order then corrects
                part, step = part + step * (pivots[part + step].angle < keys[n].angle), step // 2
            while part and not self.precedes(&pivots[part], &keys[n]):
                part -= 1
            while part + 1 < self.parts and self.precedes(&pivots[part + 1], &keys[n]):
                part += 1
            self.stack[n], n = part, n + 1
            ends[part + 1] += 1
        for part in range(self.parts + 1):
            ends[part] += ends[part - 1] if part else 0
            self.stretches[part].new = ends[part]
            self.stretches[part].ring = ends[part] + self.stretches[part].old
        for k in range(n):
            self.keys[ends[self.stack[k]]] = keys[k]
            ends[self.stack[k]] += 1
        return 0

    def merge(self, int part):
        """Put the new circles of a stretch among the old by angle, in a ring; and prune them."""
        cdef Stretch* start = &self.stretches[part]
        cdef Stretch* end = start + 1
        cdef int fresh, place, old = start.old, new = start.new, height = start.ring
        cdef int total = self.stretches[self.parts].ring
        cdef Node* node
        cdef Key key
        with nogil:
            self.sort(self.keys + new, self.keys + self.stretches[self.parts].new + new,
                      end.new - new)
            for place in range(start.ring, end.ring):
                node = &self.nodes[place]
                if old < end.old:
                    node[0] = self.other_nodes[old]
                    key = Key(self.other_circles[old].angle, node.slack, node.number)
                if new < end.new and (old == end.old or self.precedes(&self.keys[new], &key)):
                    fresh = self.keys[min(new + 12, end.new - 1)].number - self.store.first_fresh
                    load_ahead(&self.store.fresh[fresh].x)
                    load_ahead(&self.store.fresh[fresh].ky)
                    key = self.keys[new]
                    self.circles[place] = self.store.fresh[key.number - self.store.first_fresh]
                    node[0] = Node(key.number, 0, 0, key.slack, UNKNOWN, True, False)
                    new += 1
                    if place > start.ring:
                        self.nodes[place - 1].corner = UNKNOWN
                        height = self.wake(place - 1, height)
                else:
                    self.circles[place], node.changed = self.other_circles[old], False
                    old += 1
                node.before = place - 1 if place else total - 1
                node.after = place + 1 if place + 1 < total else 0
                if node.changed or (place > start.ring
                                    and self.nodes[place - 1].number >= self.store.first_fresh):
                    height = self.wake(place, height)
            start.removed = 0
            self.prune(start.ring, height, part, start.ring, end.ring - 1)

    cdef int join(self) except -1 nogil:
        """Prune across the ends of the stretches, which were held fast so far."""
        cdef int part, i, j, height = 0
        for part in range(self.parts if self.stretches[self.parts].ring else 0):
            j = self.stretches[part].ring
            i = self.nodes[j].before
            if max(self.nodes[i].number, self.nodes[j].number) >= self.store.first_fresh:
                self.nodes[i].corner = UNKNOWN
                self.nodes[i].changed = self.nodes[j].changed = True
            height = self.wake(i, height) if self.nodes[i].changed else height
            height = self.wake(j, height) if self.nodes[j].changed else height
        return self.prune(0, height, 0, -1, -1)

    cdef inline int wake(self, int i, int height) noexcept nogil:
        self.nodes[i].changed = True
        if self.nodes[i].waiting:
            return height
        self.nodes[i].waiting = True
        self.stack[height] = i
        return height + 1

    cdef int is_redundant(self, int j) except -1 nogil:
        cdef int i = self.nodes[j].before, k = self.nodes[j].after
        if i == j:
            self.nodes[j].corner = APART
            return False
        if self.nodes[i].corner == UNKNOWN:
            self.nodes[i].corner = self.corner(i, j)
        if self.nodes[i].corner == HIDING:
            return True
        if self.nodes[j].corner == UNKNOWN:
            self.nodes[j].corner = self.corner(j, k)
        if self.nodes[i].corner == CROSSING and self.nodes[j].corner == CROSSING:
            return not self.convex(i, j, k)
        return self.nodes[j].corner == HIDDEN

    cdef int prune(self, int bottom, int height, int part, int first, int last) except -1 nogil:
        """Graham's scan: remove circles that their neighbours cover, but not the first or last."""
        cdef int i, j, k
        cdef long tests = 0
        while height > bottom:
            height -= 1
            j = self.stack[height]
            self.nodes[j].waiting = False
            if j != first and j != last and self.is_redundant(j):
                i, k = self.nodes[j].before, self.nodes[j].after
                self.nodes[i].after, self.nodes[k].before, self.nodes[j].after = k, i, -1
                self.nodes[i].corner = UNKNOWN
                height = self.wake(i, self.wake(k, height))
                while not self.stretches[part].ring <= j < self.stretches[part + 1].ring:
                    part = (part + 1) % self.parts
                self.stretches[part].removed += 1
            tests += 1
            if tests % 65536 == 0:
                check_signals()
        return 0

    def collect(self, int part):
        """Copy what is left of a stretch out of the ring, and list what was removed."""
        cdef int j, kept = self.stretches[part].kept, end = self.stretches[part + 1].ring
        cdef Entry* entry
        cdef Circle c
        with nogil:
            for j in range(self.stretches[part].ring, end):
                if j + 16 < end and self.nodes[j + 16].after < 0:
                    load_ahead(&self.store.entries[self.nodes[j + 16].number])
                if self.nodes[j].after >= 0:
                    self.other_circles[kept], self.other_nodes[kept] = self.circles[j], self.nodes[j]
                    kept += 1
                    continue
                c, entry = self.circles[j], &self.store.entries[self.nodes[j].number]
                entry.position = -1
                c.x, c.y, c.qx, c.qy = c.qx, c.qy, c.x, c.y
                self.dropped[j - kept] = Dropped(image_of_centre(&c), entry.inverse, False)
                self.orphans[self.orphan_count + j - kept] = Orphan(self.key(j), entry.inverse)

    def index_part(self, int part):
        with nogil:
            self.index(portion(self.count, part, self.parts),
                       portion(self.count, part + 1, self.parts))

    def update(self):
        """Take in the elements that were stored since the last call."""
        cdef int j, total, kept = 0
        self.parts, self.dropped_count = self.store.parts(self.count), 0
        self.reserve(self.count + self.store.count - self.store.first_fresh)
        with nogil:
            self.deal()
        self.swap()
        self.store.each(self.merge, self.parts, 0)
        self.join()
        for j in range(self.parts):
            self.stretches[j].kept = self.stretches[j].ring - self.dropped_count
            self.dropped_count += self.stretches[j].removed
        self.store.each(self.collect, self.parts, 0)
        self.swap()
        self.count = self.stretches[self.parts].ring - self.dropped_count
        self.store.first_fresh = self.store.count
        total = self.orphan_count + self.dropped_count
        for j in range(total):
            load_ahead(&self.store.entries[self.orphans[min(j + 16, total - 1)].number])
            if self.store.entries[self.orphans[j].number].position >= 0:
                self.orphans[kept] = self.orphans[j]
                kept += 1
        self.orphan_count = kept
        self.make_buckets()
        self.store.each(self.index_part, self.parts, 0)

    cdef int following(self, Key* key) except -1 nogil:
        """The first side after where an element would stand."""
        cdef Key other
        cdef int place = self.successor(key.angle)
        while place > 0:
            other = self.key(place - 1)
            if self.precedes(&other, key):
                break
            place -= 1
        while place < self.count:
            other = self.key(place)
            if self.precedes(key, &other):
                break
            place += 1
        return place if place < self.count else 0

    # ----- results

    def is_stale(self):
        """Whether the store holds elements that the boundary has not seen."""
        return self.store.first_fresh < self.store.count

    def number(self, int side):
        """The number in the store of the element of a side."""
        return self.nodes[side].number

    def numbers(self):
        """The numbers of all the sides."""
        result = np.empty(self.count, dtype=np.intc)
        cdef int[::1] out = result
        cdef int side
        for side in range(self.count):
            out[side] = self.nodes[side].number
        return result

    def pairing(self):
        """For each side, the side of the inverse element, or -1."""
        result = np.empty(self.count, dtype=np.intp)
        cdef Py_ssize_t[::1] out = result
        cdef Entry* e = self.store.entries
        cdef int side
        for side in range(self.count):
            e[self.nodes[side].number].position = side
        for side in range(self.count):
            out[side] = max(e[e[self.nodes[side].number].inverse].position, -1)
        return result

    def open_ends(self, bint compact):
        """
        The distance and the argument of a point in the mouth of each end of ext(G).

        Unless the domain must be ``compact``, an end that is narrow enough to be a cusp is left
        out.
        """
        cdef const Circle* a
        cdef const Circle* b
        cdef double start, gap
        cdef int side, total = 0
        for side in range(self.count):
            total += self.nodes[side].corner != CROSSING
        ends = np.empty((2, total))
        cdef double[:, ::1] out = ends
        total = 0
        for side in range(self.count):
            if self.nodes[side].corner != CROSSING:
                a, b = &self.circles[side], &self.circles[(side + 1) % self.count]
                start = atan2(a.y, a.x) + atan(a.radius)
                gap = fmod(atan2(b.y, b.x) - atan(b.radius) - start + 1e-9 + 4 * pi, 2 * pi) - 1e-9
                if gap > 1e-10 or compact:
                    out[0, total] = acosh(1 / sin(min(max(gap, 1e-12), 3.0) / 2))
                    out[1, total] = start + gap / 2
                    total += 1
        return ends[0, :total], ends[1, :total]

    def shapes(self):
        """For each side, the radius and the distance to the centre of the inverse's circle."""
        result = np.empty((2, self.count))
        cdef double[:, ::1] out = result
        cdef const Circle* c
        cdef int side
        for side in range(self.count):
            c = &self.circles[side]
            out[0, side] = c.radius
            out[1, side] = sqrt((c.x - c.qx) * (c.x - c.qx) + (c.y - c.qy) * (c.y - c.qy))
        return result


cdef inline Ball lorentz(const Ball* m, const Ball* n) noexcept nogil:
    return sub(add(mul(m[0], n[0]), mul(m[1], n[1])), mul(m[2], n[2]))
