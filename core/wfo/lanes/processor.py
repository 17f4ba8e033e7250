"""What the processor that numba compiles for has."""

from __future__ import annotations

from numba.core.registry import cpu_target


def has_feature(name: str) -> bool:
    """Whether it has a feature by LLVM's name for it, such as "avx2"."""
    return f"+{name}" in cpu_target.target_context.codegen().magic_tuple()[2].split(",")


def floats_in_registers() -> int:
    """How many float32 numbers its vector registers hold together."""
    if cpu_target.target_context.codegen().magic_tuple()[0].startswith(("aarch64", "arm64")):
        return 32 * 4
    return 32 * 16 if has_feature("avx512f") else 16 * 8 if has_feature("avx") else 16 * 4
