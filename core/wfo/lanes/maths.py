"""exp, log, powers and inverse trigonometric functions on lanes, to within 5e-6.

The C library's versions take one number at a time. These are short polynomials, fitted at
Chebyshev nodes, with the exponent handled as bits.
"""

from __future__ import annotations

import math

from wfo.lanes.vector import FLOAT, INT, Vector, maximum, minimum, where

EXP2 = (1.0, 0.693121995, 0.240237185, 0.0559168938, 0.00960039552)
LOG2 = (1.44271577, -0.721122539, 0.479324359, -0.367703982, 0.322085496, -0.205298295)
ARCCOS = (
    1.57079615, -0.214583696, 0.0887373288, -0.0487244023, 0.0267493312, -0.0110123861, 0.00225136825,
)  # fmt: skip
ARCTAN = (0.999995507, -0.332988631, 0.195589051, -0.121109461, 0.0573305516, -0.0134221804)
# Adding this rounds a small float32 to a whole number, which then sits in the low bits.
ROUNDER = 1.5 * 2**23
# `exp2` gives nothing below about 1e-13, so that products of its results do not become subnormal, which is slow.
LEAST_EXPONENT = -43.0
BITS_OF_SQRT_HALF = 0x3F3504F3


def polynomial(x: Vector, coefficients: tuple[float, ...]) -> Vector:
    value = x.like(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        value = value * x + coefficient
    return value


def sqrt(x: Vector) -> Vector:
    return x.intrinsic("sqrt")


def absolute(x: Vector) -> Vector:
    return x.intrinsic("fabs")


def exp2(x: Vector) -> Vector:
    x = minimum(maximum(x, LEAST_EXPONENT), 127.0)
    shifted = x + (ROUNDER + 127)
    whole_power = shifted.convert("bitcast", INT).emit("shl", 23).convert("bitcast", FLOAT)
    return polynomial(x - (shifted - (ROUNDER + 127)), EXP2) * whole_power


def log2(x: Vector) -> Vector:
    bits = x.convert("bitcast", INT).emit("sub", BITS_OF_SQRT_HALF)
    exponent = bits.emit("ashr", 23).convert("sitofp", FLOAT)
    mantissa = bits.emit("and_", 0x7FFFFF).emit("add", BITS_OF_SQRT_HALF).convert("bitcast", FLOAT)
    rest = mantissa - 1.0
    return polynomial(rest, LOG2) * rest + exponent


def exp(x: Vector) -> Vector:
    return exp2(x * math.log2(math.e))


def log(x: Vector) -> Vector:
    return where(x > 0.0, log2(x) * math.log(2), math.nan)


def power(base: Vector, exponent: Vector) -> Vector:
    """`base ** exponent`, for a base of any sign. With a constant exponent, LLVM drops the cases that cannot arise."""
    size = exp2(log2(absolute(base)) * exponent)
    of_negative = where(_is_whole(exponent * 0.5), size, where(_is_whole(exponent), -size, math.nan))
    of_zero = where(exponent > 0.0, base.like(0.0), size)
    return where(base > 0.0, size, where(base < 0.0, of_negative, of_zero))


def _is_whole(x: Vector) -> Vector:
    return x.compare("==", x + ROUNDER - ROUNDER)


def whole_power(base: Vector, exponent: int) -> Vector:
    value = base.like(1.0)
    for _ in range(abs(exponent)):
        value = value * base
    return value if exponent >= 0 else base.like(1.0) / value


def arccos(x: Vector) -> Vector:
    size = absolute(x)
    angle = sqrt(1.0 - size) * polynomial(size, ARCCOS)
    return where(x < 0.0, math.pi - angle, angle)


def arctan2(y: Vector, x: Vector) -> Vector:
    rise, run = absolute(y), absolute(x)
    ratio = minimum(rise, run) / maximum(maximum(rise, run), 1e-30)
    angle = ratio * polynomial(ratio * ratio, ARCTAN)
    angle = where(rise > run, math.pi / 2 - angle, angle)
    angle = where(x < 0.0, math.pi - angle, angle)
    return where(y < 0.0, -angle, angle)
