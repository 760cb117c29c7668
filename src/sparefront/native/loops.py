"""Runs a plain Python function over arrays as machine code.

Numba compiles it once. Numba's own cache would still cost every process half a second to import it, so the machine code
is kept as an object file, which LLVM loads in a twentieth of that. The function may not allocate, raise or call the
math library. With NUMBA_DISABLE_JIT=1 it runs as Python, and can be debugged.
"""

import ctypes
import hashlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from importlib.metadata import version
from inspect import isfunction
from pathlib import Path
from typing import Any, Generic, TypeVar, get_args

import numpy as np

from sparefront.native.cache import in_turn, kernel_cache, processor, read_kernel, write_kernel

_Arguments = TypeVar("_Arguments", bound=tuple[Any, ...])

# Numba's convention: a status comes back, after places for the result and for an exception, and then the argument.
_Entry = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


def record(**fields: str) -> np.dtype[Any]:
    """A type of record, from the names of the fields of each type. The widest types must come first."""
    return np.dtype([(name, kind) for kind, names in fields.items() for name in names.split()], align=True)


class Loop(Generic[_Arguments]):
    """`function` takes one named tuple, whose fields are each an `int` or an `Annotated[..., dtype, axes]` array.

    A call converts the arrays where it must, and returns those that the function got. Other threads run meanwhile.
    """

    def __init__(self, function: Callable[[_Arguments], None]) -> None:
        self.function, self.functions = function, _called_by(function)
        (self.arguments,) = (kind for name, kind in function.__annotations__.items() if name != "return")
        self.kinds = [
            None if own is int else (np.dtype(get_args(own)[1]), get_args(own)[2])
            for own in self.arguments.__annotations__.values()
        ]
        self._entry: Any = None
        self._lock = threading.Lock()

    def __call__(self, given: _Arguments) -> _Arguments:
        values, words = list(given), []
        for place, kind in enumerate(self.kinds):
            if kind is None:
                words.append(int(values[place]))
                continue
            array = values[place] = np.ascontiguousarray(values[place], kind[0])
            assert array.ndim == kind[1], self.arguments._fields[place]
            # As Numba holds an array: two owners, which it does not need here, and then the array's description.
            words += 0, 0, array.size, array.itemsize, array.ctypes.data, *array.shape, *array.strides
        if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
            records = (own.view(np.recarray) if np.ndim(own) and own.dtype.names else own for own in values)
            self.function(self.arguments(*records))
        else:
            self.prepare()
            result, exception = (ctypes.byref(ctypes.c_void_p()) for _ in range(2))
            if self._entry(result, exception, (ctypes.c_int64 * len(words))(*words)) > 0:
                raise RuntimeError(f"The compiled {self.function.__name__} failed.")
        return self.arguments(*values)

    def prepare(self) -> None:
        """Loads the machine code, or else compiles it. A call does this too."""
        if self._entry is None:
            with self._lock:
                self._entry = self._entry or self._loaded(self._machine_code())

    def _machine_code(self) -> bytes:
        """The name of its entry, a line break, and an object file."""
        path = (folder := kernel_cache()) and folder / f"{self._key()}.kernel"
        with in_turn(path):
            if not path or not (code := read_kernel(path)):
                code = _compiled(self.function)
                if path:
                    write_kernel(code, path)
        return code

    def _key(self) -> str:
        """A hash of all that the machine code depends on. Constants from other modules are compiled in too."""
        modules = {own.__module__ for own in (*self.functions, self.arguments)}
        files = [*(Path(sys.modules[name].__file__ or "") for name in modules), *Path(__file__).parent.glob("*.py")]
        named = (own.__globals__.get(name) for own in self.functions for name in own.__code__.co_names)
        constants = [value for value in named if isinstance(value, int | float)]
        setting = self.function.__name__, self.kinds, constants, version("numba"), sys.platform, processor()
        sources = [own.read_bytes() for own in sorted(files)]
        return hashlib.sha256(b"".join([*sources, repr(setting).encode()])).hexdigest()

    def _loaded(self, code: bytes) -> Any:
        from llvmlite import binding as llvm

        name, _, object_file = code.partition(b"\n")
        machine = target_machine()
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)  # it owns the code's memory
        self._object_file = object_file  # LLVM does not copy it
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
        self._engine.finalize_object()
        return _Entry(self._engine.get_function_address(name.decode()))


def _compiled(function: Any) -> bytes:
    command = [sys.executable, "-P", "-m", "sparefront.native.compiling", function.__module__, function.__name__]
    theirs, ours = os.pipe()  # its `lifeline`
    with os.fdopen(theirs) as lifeline, os.fdopen(ours, "w"):
        done = subprocess.run(command, stdin=lifeline, capture_output=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{function.__name__} could not be compiled: {done.stderr.decode(errors='replace')}")
    return done.stdout


def _called_by(function: Any) -> list[Any]:
    """The function, and then all that it calls, at any depth."""
    found = [function]
    for caller in found:
        named = map(caller.__globals__.get, caller.__code__.co_names)
        found += [own for own in named if isfunction(own) and own not in found]
    return found


def target_machine() -> Any:
    """This processor, with the options that Numba gives it."""
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # some systems do not list them
        features = ""
    return target.create_target_machine(llvm.get_host_cpu_name(), features, 3, relocation, "jitdefault", jit=True)
