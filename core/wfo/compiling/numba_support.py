"""Whether the numba that is installed can do wfo's work."""

from __future__ import annotations

import functools
import re

from wfo.base.errors import InputError

TESTED = (0, 68)
MEND = f'Install the one that wfo is tested with: pip install "numba=={TESTED[0]}.{TESTED[1]}.*"'


@functools.cache
def require_numba() -> None:
    try:
        import numba
    except Exception as error:  # A mismatch with numpy or llvmlite shows in many ways.
        raise InputError(f"numba cannot be loaded ({type(error).__name__}: {error}). {MEND}") from None
    if _version() < TESTED:
        raise InputError(f"numba {numba.__version__} is too old for wfo. {MEND}")
    if numba.config.DISABLE_JIT:
        raise InputError("wfo's loops only run compiled, but NUMBA_DISABLE_JIT is set. Unset it, or set it to 0.")
    try:
        import wfo.lanes.vectorising  # noqa: F401
    except Exception as error:
        raise unusable(error) from error


def is_tested() -> bool:
    return _version() == TESTED


def unusable(error: Exception) -> InputError:
    import numba

    cause = next(iter(str(error).strip().splitlines()), "")
    return InputError(f"wfo cannot work with numba {numba.__version__} ({type(error).__name__}: {cause}). {MEND}")


def _version() -> tuple[int, ...]:
    import numba

    return tuple(map(int, re.findall(r"\d+", numba.__version__)[:2]))
