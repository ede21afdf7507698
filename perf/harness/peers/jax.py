"""JAX on the CPU in double precision, with its inputs on the device and its output donated."""

from collections.abc import Iterator

import jax
import jax.numpy as jnp
import jax.scipy.special

from harness.settings import Settings
from harness.timing import Run, repeating
from harness.workload import Problem

jax.config.update("jax_cpu_enable_async_dispatch", False)


def rows(problem: Problem, _settings: Settings) -> Iterator[Run]:
    formula = problem.workload.function(jnp, jax.scipy.special)
    inputs = [jax.device_put(array) for array in problem.inputs]

    def bind(fast_math: bool) -> Run:
        out = jnp.zeros(problem.rows)
        function = jax.jit(lambda _, *values: formula(*values), donate_argnums=0, keep_unused=True)
        compiled = function.lower(out, *inputs).compile({"xla_cpu_enable_fast_math": fast_math})

        def call() -> object:
            nonlocal out
            out = compiled(out, *inputs).block_until_ready()
            return out

        return repeating(call)

    yield from map(bind, (False, True))
