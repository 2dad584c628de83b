"""Quicker compilation of the functions that only kernels call.

Numba optimises each function and turns it into machine code, and then does both again inside every
caller. These need that only once, as part of a kernel. If a later Numba no longer calls the private
methods that are replaced here, compiling takes longer, and nothing else changes.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types.misc import unliteral


class _LinkedLibrary(JITCodeLibrary):
    _final_module: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        whole, self._final_module = self._final_module, self._final_module.clone()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # LLVM emits no code for these
        super()._finalize_final_module()
        self._final_module = whole


class LinkingCompiler(Compiler):
    def define_pipelines(self) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = _LinkedLibrary(codegen, self.state.func_id.func_qualname)
        return super().define_pipelines()


def ignore_constants(dispatcher: Any) -> None:
    """Numba would compile a function anew for each constant that a caller passes to it."""
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template_for(
        tuple(map(unliteral, arguments)), keywords
    )
