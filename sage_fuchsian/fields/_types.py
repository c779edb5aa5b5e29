"""Names for Sage's objects. Sage ships no reliable stubs, so to a type checker each is ``Any``."""

from typing import Any

Integer = Any
Rational = Any  # an area may also be Infinity
Algebraic = Any  # an element of QQ, AA or QQbar
Ball = Any  # Arb's real ball
Complex = Any  # an element of a ComplexField, or Infinity
Number = Any  # whatever has +, - and *: a ball, a vector of balls, a bound, a rational
Ring = Any  # QQ, a number field, a field of balls, ...
Scalar = Any  # an element of QQ or of a number field
Ideal = Any  # of a number field; over QQ, its positive generator
Polynomial = Any
SageMatrix = Any
SageAlgebra = Any
SageQuaternion = Any
SageGroup = Any  # a free or finitely presented group
SageWord = Any  # an element of one
Graphics = Any
Hyperbolic = Any  # an isometry or a geodesic of Sage's hyperbolic plane
Array = Any  # a NumPy array, or one number
Typed = Any  # whatever a user has typed, before it is read
Json = Any  # lists, dictionaries, strings and integers, of a shape that is not yet checked
