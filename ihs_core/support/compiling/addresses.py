"""Named tuples of arrays, which kernels hand to each other by address.

Numba passes a tuple as all the numbers in it, seven or more for each array. A call with a `Crisp`
would have over a hundred arguments, which is slow to compile and slow to run. The tuple stays on
the stack of the first caller, so a kernel cannot return one that it was given.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed, lower_getattr_generic
from numba.core.typeconv import Conversion
from numba.extending import lower_builtin, lower_cast, models, register_model


class Addressed(types.NamedTuple):
    """The address of a named tuple. Tuples within it are reached by address too."""

    def __init__(self, stored: Any) -> None:
        super().__init__([as_argument(field) for field in stored], stored.instance_class)
        self.stored, self.name = stored, f"&{stored.instance_class.__name__}"

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.name, ()

    def can_convert_from(self, context: Any, other: Any) -> Conversion | None:
        return Conversion.safe if other == self.stored else None


def as_argument(kind: Any) -> Any:
    """The type in which a kernel receives a value of this type."""
    kind = types.unliteral(kind)
    by_value = isinstance(kind, types.BaseNamedTuple) and not isinstance(kind, Addressed)
    holds_arrays = by_value and any(isinstance(x, types.Array | types.BaseTuple) for x in kind)
    return Addressed(kind) if holds_arrays else kind


@register_model(Addressed)
class _AddressModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Addressed) -> None:
        super().__init__(manager, kind, manager.lookup(kind.stored).get_value_type().as_pointer())


@lower_cast(types.BaseNamedTuple, Addressed)
def _take_address(context: Any, builder: Any, given: Any, wanted: Addressed, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)


def _field(context: Any, builder: Any, kind: Addressed, address: Any, position: int) -> Any:
    place = cgutils.gep_inbounds(builder, address, 0, position)
    if isinstance(kind[position], Addressed):
        return place
    return impl_ret_borrowed(context, builder, kind[position], builder.load(place))


@lower_getattr_generic(Addressed)
def _field_by_name(context: Any, builder: Any, kind: Addressed, address: Any, name: str) -> Any:
    return _field(context, builder, kind, address, kind.fields.index(name))


@lower_builtin("static_getitem", Addressed, types.IntegerLiteral)
def _field_by_position(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    return _field(context, builder, kind, values[0], values[1] % len(kind))


def mark_constant(context: Any, function: ir.Function, kinds: tuple[Any, ...]) -> None:
    """Tell LLVM that the tuples never change, so that it may read a field once, before a loop."""
    packer = context.get_arg_packer(kinds)
    arguments = packer._unflattener.unflatten(context.call_conv.get_arguments(function))
    for kind, argument in zip(kinds, arguments, strict=True):
        if isinstance(kind, Addressed):
            argument.add_attribute("noalias")
            argument.attributes.align = 8
            argument.attributes.dereferenceable = context.get_abi_sizeof(argument.type.pointee)
