"""
Hecke operators, Hilbert modular forms and CM points. All this is exact. Private.

``engine`` finds polynomials and newforms from any source of operators, and ``curves`` and
``definite`` are such sources. The files here join the two into spaces of forms.
"""
