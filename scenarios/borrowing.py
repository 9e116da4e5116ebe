"""A shorter way through numba for loops that only borrow their arrays.

numba optimises and assembles each function with all that it calls, so a step three calls deep is done four times.
Here steps are only translated, and their kernel is optimised once, as a whole.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, Flags
from numba.core.targetconfig import ConfigStack

# It rests on numba's internals, so any other version takes the usual way, which only compiles more slowly.
TRIED = numba.__version__.startswith("0.68.")
# These passes serve closures, `with`, array expressions and the freeing of arrays, and such loops have none.
_NEEDLESS = {
    *("WithLifting", "InlineClosureLikes", "MakeFunctionToJitFunction", "InlineInlinables", "InlineOverloads"),
    *("RewriteSemanticConstants", "DeadBranchPrune", "RewriteDynamicRaises", "NopythonRewrites", "IRLegalization"),
    *("FindLiterallyCalls", "LiteralUnroll", "LiteralPropagationSubPipelinePass"),
}


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    """One round of optimising will do: numba's two earlier ones are there to remove reference counting."""

    def _optimize_functions(self, ll_module: object) -> None:
        pass

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":  # a step, whose unused arguments can then be dropped
                function.linkage = "internal"
        # These loops follow links, so vectorising gains nothing.
        manager, builder = self._codegen._module_pass_manager(loop_vectorize=False)
        manager.run(self._final_module, builder)


class _StepLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _SharedFlags(Flags):  # type: ignore[misc]
    """numba looks up each operator under its caller's flags. With one set for all, `min` and the like compile once."""

    __hash__, __eq__ = object.__hash__, object.__eq__  # comparing them option by option takes a tenth of the time


_FLAGS = _SharedFlags()
_FLAGS.nrt = False


class KernelCompiler(Compiler):  # type: ignore[misc]
    library = _KernelLibrary

    def define_pipelines(self) -> list[Any]:
        state, [pipeline] = self.state, super().define_pipelines()
        state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        pipeline.passes = [each for each in pipeline.passes if each[0].__name__ not in _NEEDLESS]
        pipeline.run = ConfigStack().enter(_FLAGS)(pipeline.run)
        return [pipeline]


class StepCompiler(KernelCompiler):
    library = _StepLibrary

    def compile_extra(self, func: Callable[..., object]) -> object:
        def entry() -> None:
            """Never called: numba only files the step under it."""

        self.state.flags.no_compile = True
        result = super().compile_extra(func)
        result.target_context.insert_user_function(entry, result.fndesc, [result.library])
        return result._replace(entry_point=entry)
