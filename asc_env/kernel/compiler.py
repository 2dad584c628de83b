"""Quicker compilation, by leaving out the work that Numba would do twice or for nothing.

Numba optimises each function and turns it into machine code, and then does both again inside every
caller. A function that only kernels call needs that only once, as part of a kernel. A kernel needs
no round of optimisation for the reference counts that it does not have. If a later Numba no longer
calls the private methods that are replaced here, compiling takes longer, and nothing else changes.
"""

from typing import Any

from llvmlite.binding import parse_assembly
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.types.misc import unliteral
from numba.core.untyped_passes import InlineInlinables

from asc_env.kernel.extremes import IN_KERNELS


class _KernelLibrary(JITCodeLibrary):
    _final_module: Any
    _codegen: Any

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _LinkedLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        # All that Numba looks up in the machine code is the function's environment.
        whole = self._final_module
        names = [each.name for each in whole.global_variables if "NumbaEnv" in each.name]
        self._final_module = parse_assembly(
            "\n".join(f'@"{name}" = common global i8* null' for name in names)
        )
        super()._finalize_final_module()
        self._final_module = whole


@register_pass(mutates_CFG=False, analysis_only=False)
class _OwnExtremes(FunctionPass):
    _name = "asc_env_own_extremes"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                if isinstance(name := assignment.value, ir.Global) and name.name in IN_KERNELS:
                    name.value = IN_KERNELS[name.name]
        return True


class KernelCompiler(Compiler):
    library_type: Any = _KernelLibrary

    def define_pipelines(self) -> Any:
        codegen, name = self.state.targetctx.codegen(), self.state.func_id.func_qualname
        self.state.library = self.library_type(codegen, name)
        self.state.library.enable_object_caching()
        [pipeline] = super().define_pipelines()
        pipeline.add_pass_after(_OwnExtremes, InlineInlinables)
        pipeline.finalize()
        return [pipeline]


class LinkingCompiler(KernelCompiler):
    library_type = _LinkedLibrary


def ignore_constants(dispatcher: Any) -> None:
    """Numba would compile a function anew for each constant that a caller passes to it."""
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template_for(
        tuple(map(unliteral, arguments)), keywords
    )
