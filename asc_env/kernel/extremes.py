"""What `min` and `max` stand for in kernels: a comparison of two or more numbers, in place.

Numba's own are functions, which it compiles anew for every mix of types and constants.
"""

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


def least(*values: Any) -> Any:
    return min(values)


def greatest(*values: Any) -> Any:
    return max(values)


def _define(extreme: Callable[..., Any], beats: Callable[[Any, Any], bool]) -> None:
    @infer_global(extreme)
    class Typing(AbstractTemplate):
        def generic(self, kinds: Any, keywords: Any) -> Any:
            if not all(isinstance(kind, types.Number) for kind in kinds):
                return None
            common = self.context.unify_types(*map(types.unliteral, kinds))
            return common(*[common] * len(kinds))

    @lower_builtin(extreme, types.VarArg(types.Number))
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        is_better = context.get_function(beats, types.boolean(*signature.args[:2]))
        best = values[0]
        for value in values[1:]:
            best = builder.select(is_better(builder, (value, best)), value, best)
        return best


_define(least, operator.lt)
_define(greatest, operator.gt)
IN_KERNELS = {"min": least, "max": greatest}
