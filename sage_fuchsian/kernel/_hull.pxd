from sage_fuchsian.kernel._ball cimport Ball
from sage_fuchsian.kernel._location cimport Circle, Locator, Probe
from sage_fuchsian.kernel._store cimport PARTS, Store

cdef enum:      # how a circle meets the next one counterclockwise
    UNKNOWN
    CROSSING
    APART       # disjoint or tangent from outside, or crossing on the far side of the centre
    HIDDEN      # it lies within the next one
    HIDING      # the next one lies within it


cdef struct Key:
    double angle, slack
    int number


cdef struct Node:
    int number
    int before, after
    float slack         # of the angle of its circle
    char corner
    char changed        # it is new or has a new neighbour
    char waiting


cdef struct Dropped:    # the inverse of an element that left the boundary
    Probe probe
    int number
    bint stuck


cdef struct Orphan:     # a side whose inverse is not on the boundary, and where that would stand
    Key inverse
    int number


cdef struct Stretch:    # where it starts among the old sides, the new keys, the ring and the result
    int old, new, ring, kept
    int removed
    char apart[64]      # from the next one, which another thread writes to


cdef class Hull(Locator):
    cdef Store store
    cdef object exact
    cdef Node* nodes
    cdef Node* other_nodes          # an update copies the sides to these two, and back
    cdef Circle* other_circles
    cdef Stretch stretches[PARTS + 1]
    cdef int* stack
    cdef Key* keys
    cdef Dropped* dropped
    cdef Orphan* orphans
    cdef int capacity, dropped_count, orphan_count, parts
    cdef int ask(self, const char* question, int a, int b, int c) except -2 nogil
    cdef void pole(self, int number, Ball* n) noexcept nogil
    cdef int lower_half(self, Key* a) except -2 nogil
    cdef int turn(self, int a, int b) except -2 nogil
    cdef inline int precedes(self, Key* a, Key* b) except -2 nogil
    cdef int corner(self, int i, int j) except -2 nogil
    cdef int close_corner(self, int a, int b) except -2 nogil
    cdef int convex(self, int i, int j, int k) except -2 nogil
    cdef inline Key key(self, int side) noexcept nogil
    cdef int new_key(self, Circle* c, int number, Key* key) except -1 nogil
    cdef int reserve(self, int total) except -1 nogil
    cdef int sort(self, Key* keys, Key* spare, int n) except -1 nogil
    cdef void swap(self) noexcept nogil
    cdef int deal(self) except -1 nogil
    cdef int join(self) except -1 nogil
    cdef inline int wake(self, int i, int height) noexcept nogil
    cdef int is_redundant(self, int j) except -1 nogil
    cdef int prune(self, int bottom, int height, int part, int first, int last) except -1 nogil
    cdef int following(self, Key* key) except -1 nogil
