from libc.stdint cimport int64_t, uint64_t

from sage_fuchsian.kernel._ball cimport Ball
from sage_fuchsian.kernel._balls cimport Embedding
from sage_fuchsian.kernel._location cimport Circle, WORD
from sage_fuchsian.kernel._ring cimport Ring

cdef enum:
    IDENTITY = -2       # the number of the identity, which is never stored
    SERVED = -2         # the position of a dropped element whose inverse was reduced for both
    LEFT_OUT = -3       # the position of an element that the boundary is not to see
    PARTS = 64          # the most into which a loop is split


cdef inline int portion(Py_ssize_t size, int part, int parts) noexcept nogil:
    """Where one of some equal parts of a range starts."""
    return size * part // parts


cdef struct Entry:
    int inverse
    int position        # negative unless it is on the boundary
    int tried[2]        # elements a for which a g is known to be stored
    int supplied        # where its balls are, if they came from outside; or -1
    int length          # of the word that made it; 0 if none is known
    int64_t start       # of that word


cdef struct Product:    # one that is soon to be stored
    int length
    int word[WORD + 1]


cdef class Store:
    cdef Ring ring
    cdef Embedding embedding
    cdef object exact
    cdef dict large, numbers
    cdef int capacity, supplied_count
    cdef int64_t* rows
    cdef Entry* entries
    cdef Circle* fresh
    cdef int first_fresh, fresh_capacity
    cdef Ball* supplied
    cdef uint64_t* slots
    cdef uint64_t slot_mask
    cdef bint tracing, shared
    cdef int threads
    cdef int* history
    cdef int64_t history_size, history_capacity
    cdef char apart[64]     # what follows is written by all threads, so it has its own cache line
    cdef char lock
    cdef readonly int count
    cdef void prefetch(self, int number) noexcept nogil
    cdef void foresee(self, const Product* products, int count) noexcept nogil
    cdef bint multiply(self, const int* word, int length, int64_t* row) noexcept nogil
    cdef int parts(self, Py_ssize_t size) except -1
    cdef each(self, function, int parts, int room)
    cdef int require_alone(self) except -1 nogil
    cdef int reserve(self, int more) except -1 nogil
    cdef uint64_t find(self, const int64_t* row, uint64_t code, uint64_t** place) noexcept nogil
    cdef int append(self, const int64_t* row, const int64_t* inverse, int count) noexcept nogil
    cdef int insert(self, const int64_t* row) except -1 nogil
    cdef int insert_large(self, tuple element) except -1
    cdef int product(self, const int* word, int length) except -1 nogil
    cdef int large_product(self, const int* word, int length) except -1 nogil
    cdef void note(self, int number, const Circle* c) noexcept nogil
    cdef int supply(self, int number) except -1 nogil
    cdef void matrix(self, int number, Ball* m) noexcept nogil
    cpdef tuple element(self, int number)
