"""Functions and numbers that a compiled loop is built around, passed to it as one argument.

numba compiles a function anew for each type of its arguments. Each `Constants` is a type of its
own, so in compiled code `model.width` is a literal, and `model.deficit(x, y)` is inlined.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from numba.core import types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, models, register_model, unbox

# The members of each `Constants`, by digest. They are not kept in the types, as numba pickles types into its cache.
_members: dict[str, Mapping[str, Any]] = {}


class ConstantsType(types.Opaque):
    pass


register_model(ConstantsType)(models.OpaqueModel)


class Constants:
    """Named integers, tuples of integers, truth values and functions that are fixed at compile time.

    `digest` identifies them to numba's cache, so it must change whenever a member does.
    """

    def __init__(self, digest: str, members: Mapping[str, Any]) -> None:
        self._numba_type_ = ConstantsType(digest)
        _members[digest] = members


@unbox(ConstantsType)
def _unbox(kind: ConstantsType, value: Any, unboxer: Any) -> Any:
    return NativeValue(unboxer.context.get_dummy_value())  # The type identifies the members, so no value is needed.


@infer_getattr
class _MemberTypes(AttributeTemplate):
    key = ConstantsType

    def generic_resolve(self, owner: ConstantsType, name: str) -> Any:
        member = _members[owner.name][name]
        return types.literal(member) if isinstance(member, int) else self.context.resolve_value_type(member)


@lower_getattr_generic(ConstantsType)
def _member(context: Any, builder: Any, owner: ConstantsType, value: Any, name: str) -> Any:
    member = _members[owner.name][name]
    if callable(member):
        return context.get_dummy_value()
    return context.get_constant_generic(builder, context.typing_context.resolve_value_type(member), member)
