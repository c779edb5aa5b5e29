"""
Objects that only one thread may free.

Python frees an object in whichever thread drops it, or happens to run the collector. A finalizer
may keep it alive (PEP 442), and then all else that was dropped with it is freed as usual. So these
types get a finalizer that, in any other thread, puts the object aside for its own.

All this is compiled because Python swallows the exceptions of finalizers and of the collector's
callbacks. Compiled code does not look for signals, so no interrupt is raised here and lost.
"""
from cpython.pythread cimport PyThread_get_thread_ident

import gc

cdef extern from "Python.h":
    ctypedef struct PyTypeObject:
        void (*tp_finalize)(object) noexcept
        unsigned long tp_flags
    unsigned long Py_TPFLAGS_HAVE_FINALIZE

cdef unsigned long owner
cdef list orphans = []
cdef list callbacks = gc.callbacks
cdef bint watching = False


def free_orphans(phase, details):
    """
    A callback of the collector. Only one collection runs at a time, so no other thread is then
    halfway through some garbage that still refers to an orphan.
    """
    if <unsigned long> PyThread_get_thread_ident() == owner:
        del orphans[:]


cdef object callback = free_orphans


cdef void put_aside(object value) noexcept:
    global watching
    if <unsigned long> PyThread_get_thread_ident() != owner:
        orphans.append(value)
        if not watching:
            watching = True
            callbacks.append(callback)


def free_only_in(unsigned long thread, kind):
    """Let no other thread free the instances of a Cython class. A finalizer of its own stays."""
    global owner
    cdef PyTypeObject* slots = <PyTypeObject*> kind
    if not isinstance(kind, type):
        raise TypeError("expected a class")
    owner = thread
    if slots.tp_finalize == NULL:
        slots.tp_finalize = put_aside
        slots.tp_flags |= Py_TPFLAGS_HAVE_FINALIZE  # Cython before 3.0 asks for this
