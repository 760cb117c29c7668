"""Turns a `loops.Loop` into an object file that needs nothing of Numba to run.

    python -m sparefront.native.compiling MODULE FUNCTION

This takes a process of its own, since Numba's options hold for a whole process. Numba would optimise each function and
then each of its callers again. Here it only translates, and LLVM optimises the whole loop once.
"""

import gc
import os
import sys
from importlib import import_module
from typing import Any

from sparefront.lifeline import lines_from_parent
from sparefront.native.loops import Loop, target_machine

_OPTIONS = {"NUMBA_OPT": "0", "NUMBA_LOOP_VECTORIZE": "0", "NUMBA_SLP_VECTORIZE": "0", "NUMBA_LLVM_REFPRUNE_PASS": "0"}


def _translated(loop: Loop[Any]) -> tuple[str, str]:
    """The name of the loop's entry, and its LLVM IR."""
    import numba
    from numba.extending import register_jitable

    from sparefront.native.references import OPTIONS, Reference

    options = OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    for function in loop.functions[1:]:
        register_jitable(**options)(function)
    fields = [numba.types.Array(numba.from_dtype(own[0]), own[1], "C") if own else numba.int64 for own in loop.kinds]
    signature = (Reference(numba.types.BaseTuple.from_types(fields, loop.arguments)),)
    dispatcher: Any = numba.njit(signature, **options)(loop.function)
    return dispatcher.overloads[signature].fndesc.mangled_name, dispatcher.inspect_llvm(signature)


def _object_file(entry: str, source: str) -> bytes:
    from llvmlite import binding as llvm

    module, machine = llvm.parse_assembly(source), target_machine()
    for function in (own for own in module.functions if not own.is_declaration and own.name != entry):
        function.linkage = "internal"
        function.add_function_attribute("alwaysinline")
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization, options.loop_unrolling, options.slp_vectorization = False, False, True
    passes = llvm.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    # LLVM ends the process if it cannot find a function when it loads the file.
    missing = [own.name for own in module.functions if own.is_declaration and not own.name.startswith("llvm.")]
    assert not missing, f"a loop may not call {missing}"
    return bytes(machine.emit_object(module))


if __name__ == "__main__":
    lines_from_parent()
    gc.disable()
    os.environ.update(_OPTIONS)
    sys.modules["scipy"] = None  # type: ignore[assignment]  # Numba would load its linear algebra
    name, translated = _translated(Loop(getattr(import_module(sys.argv[1]), sys.argv[2])))
    sys.stdout.buffer.write(f"{name}\n".encode() + _object_file(name, translated))
    sys.stdout.flush()
    os._exit(0)  # unloading Numba takes a while
