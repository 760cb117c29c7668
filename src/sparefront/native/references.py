"""Lets compiled functions pass a named tuple of arrays as one pointer."""

from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, overload, register_model

_Tuple = TypeVar("_Tuple")

# A kernel allocates nothing, so it can do without reference counts, which would take most of its time.
OPTIONS: Any = {"_nrt": False, "error_model": "numpy"}


def by_reference(arrays: _Tuple) -> _Tuple:
    """The same named tuple, as one pointer. Numba would otherwise copy seven words for each array at every call."""
    return arrays


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:  # type: ignore[override]
        return dict(zip(reference.target.fields, reference.target.types, strict=True)).get(name)


@lower_getattr_generic(Reference)
def _load_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name)))


@intrinsic
def _on_the_stack(context: Any, arrays: Any) -> Any:
    return Reference(arrays)(arrays), lambda _, builder, __, values: cgutils.alloca_once_value(builder, values[0])


# Inlined, so that the copy lives in the caller's frame.
@overload(by_reference, inline="always", jit_options=OPTIONS, strict=False)
def _by_reference(arrays: Any) -> Any:
    return lambda arrays: _on_the_stack(arrays)  # type: ignore[call-arg]
