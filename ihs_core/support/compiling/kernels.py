"""The decorators of the inner loops, with Numba's settings for all of them."""

from collections.abc import Callable
from functools import partial, wraps
from inspect import signature
from typing import Any, TypeVar, cast

from numba.core.registry import CPUDispatcher

from . import interpreter
from .cache import CodeCache
from .linking import EntryCompiler, link_calls
from .waiting import Abandoned, wait_for

Function = TypeVar("Function", bound=Callable[..., Any])
OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile a loop. It ignores the clock and Ctrl-C, but releases the interpreter's lock."""
    return _kernel(function, _nrt=True)


def lean(function: Function) -> Function:
    """Compile a loop that creates no array, which spares it all reference counting."""
    return _kernel(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A small `lean` function, compiled into each of its callers."""
    return _kernel(function, _nrt=False, forceinline=True)


def outlined(function: Function) -> Function:
    """A large `lean` function that stays a call, even where an `inlined` one calls it."""
    return _kernel(function, _nrt=False, forceinline=False)


class _Entry(CPUDispatcher):
    """The way from Python into a kernel."""

    def __init__(self, kernel: Any, code: CodeCache, options: dict[str, Any]) -> None:
        # With *arguments, one random generator among them would make each call ten times as slow.
        names = ", ".join(signature(kernel).parameters)
        entry = eval(f"lambda {names}: _kernel({names})", {"_kernel": kernel})
        entry.__module__, entry.__qualname__ = kernel.__module__, f"enter_{kernel.__name__}"
        super().__init__(entry, targetoptions=options, pipeline_class=EntryCompiler)
        self._kernel, self._cache = kernel, code

    def _compile_for_args(self, *arguments: Any) -> Any:
        """Numba calls this when it has no code for these types, and then calls the answer."""
        kinds = tuple(map(self.typeof_pyval, arguments))
        if not interpreter.is_preferred() or self._cache.read(kinds):
            try:
                return wait_for(partial(self.compile, kinds))
            except Abandoned:
                if not interpreter.is_essential():
                    raise
        return partial(interpreter.interpret, self._kernel)


def _kernel(function: Function, **options: Any) -> Function:
    code, entries = CodeCache(function), list[_Entry]()

    @wraps(function)
    def kernel(*arguments: Any) -> Any:
        if not entries:  # most kernels are only ever called by others
            entries.append(_Entry(kernel, code, OPTIONS | {"_nrt": options["_nrt"]}))
        return entries[0](*arguments)

    link_calls(kernel, function, OPTIONS | options)
    interpreter.define(kernel, function)
    return cast(Function, kernel)
