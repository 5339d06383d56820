"""Compiling a kernel and all that it calls in one go.

Numba optimises each function and makes machine code of it, and does both again within every caller.
Here a function is only translated, into a *part*. The parts are optimised once, when they are
linked into the *entry* that Python calls.
"""

import gc
from collections.abc import Callable
from functools import cache, partial, wraps
from graphlib import TopologicalSorter
from typing import Any

import llvmlite.binding as llvm
from numba import types
from numba.core import codegen, compiler
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, type_callable

from .addresses import as_argument, mark_constant


class _Part(codegen.JITCodeLibrary):
    """LLVM's code for one function, without that of its callees."""

    def __init__(self, generator: Any, name: str, kinds: tuple[Any, ...] | None = None) -> None:
        """`kinds` are the types of the arguments, if the function is one of our kernels."""
        super().__init__(generator, name)
        self._kinds = kinds

    def add_ir_module(self, module: Any) -> None:
        if self._kinds is not None:
            kernel = next(function for function in module.functions if function.blocks)
            mark_constant(cpu_target.target_context, kernel, self._kinds)
            if "alwaysinline" not in kernel.attributes:  # one huge function is slow to optimise
                kernel.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """With all its callees. Each follows its callers, as LLVM drops what nothing calls yet."""
        callees, waiting = {}, [self]
        while waiting:
            if (library := waiting.pop()) not in callees:
                callees[library] = library._linking_libraries if type(library) is _Part else []
                waiting += callees[library]
        order = reversed([*TopologicalSorter(callees).static_order()])
        own, *others = map(codegen.JITCodeLibrary._get_module_for_linking, order)
        module = own.clone()
        for other in others:
            module.link_in(other, preserve=True)
        return module


class _Entry(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:  # a part: no other entry may see it
                function.linkage = llvm.Linkage.private
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization = True
        tuning.loop_unrolling = False  # it lengthens the compiling, and our loops gain nothing
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


class EntryCompiler(compiler.Compiler):
    """While it works, Numba's own helpers, such as that for ``np.zeros``, become parts too."""

    def _compile_core(self) -> Any:
        generator = self.state.targetctx.codegen()
        self.state.library = entry = _Entry(generator, self.state.func_id.func_qualname)
        entry.enable_object_caching()
        collects = gc.isenabled()
        vars(generator).update(_library_class=_Part, set_env=partial(_set_environment, generator))
        gc.disable()  # it would search Numba's many objects again and again
        try:
            return super()._compile_core()
        finally:
            del generator._library_class, generator.set_env
            if collects:
                gc.enable()


def _set_environment(generator: Any, name: str, environment: Any) -> None:
    """A part has no machine code, and so no place for one."""
    if generator._engine.is_symbol_defined(name):
        type(generator).set_env(generator, name, environment)


def link_calls(kernel: Any, function: Callable[..., Any], options: dict[str, Any]) -> None:
    """Make each compiled call of `kernel` a call of the part that is translated from `function`."""

    @cache
    def part(kinds: tuple[Any, ...]) -> Any:
        flags = cpu_target.options.parse_as_flags(compiler.Flags(), options)
        flags.no_compile = flags.no_cpython_wrapper = True
        contexts = cpu_target.typing_context, cpu_target.target_context
        library = _Part(cpu_target.target_context.codegen(), function.__qualname__, kinds)
        return compiler.compile_extra(*contexts, function, kinds, None, flags, {}, library)

    @wraps(function)  # Numba reads the parameters from it
    def signature_for(*kinds: Any) -> Any:
        return part(tuple(map(as_argument, kinds))).signature

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = part(signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, callee.signature, values)

    type_callable(kernel)(lambda _: signature_for)
    lower_builtin(kernel, types.VarArg(types.Any))(call)
