/* Engines, and the way from a request to a kernel. */
#include "engine/engine.h"

#include <stdlib.h>

#include "engine/fork_gate.h"

enum { DEFAULT_CACHE_KERNELS = 256, DEFAULT_DISK_BYTES = 64 << 20 };

static fjit_status start_engine(fjit_engine *engine, const fjit_engine_options *options,
                                fjit_error *error) {
    engine->references = 1;
    engine->threads = options->threads ? options->threads : 1;
    engine->disk.capacity =
        options->disk_cache_bytes ? options->disk_cache_bytes : DEFAULT_DISK_BYTES;
    if (!cache_start(&engine->cache,
                     options->cache_kernels ? options->cache_kernels : DEFAULT_CACHE_KERNELS))
        return error_out_of_memory(error);
    if (options->disk_cache && *options->disk_cache)
        engine->disk.path = strdup(options->disk_cache); /* without it, there is just no cache */
    fork_gate_enter();
    engine->linker = jit_linker_new(error);
    fork_gate_leave();
    return engine->linker ? error_clear(error) : FJIT_ERROR_INTERNAL;
}

fjit_engine *fjit_engine_new(const fjit_engine_options *options, fjit_error *error) {
    fjit_engine_options own;
    if (read_sized(&own, sizeof own, options, "fjit_engine_options", error) != FJIT_OK)
        return NULL;
    fjit_engine *engine = calloc(1, sizeof *engine);
    if (!engine) {
        error_out_of_memory(error);
        return NULL;
    }
    if (start_engine(engine, &own, error) == FJIT_OK)
        return engine;
    engine_drop_reference(engine);
    return NULL;
}

void engine_drop_reference(fjit_engine *engine) {
    if (--engine->references > 0)
        return;
    fork_gate_enter();
    jit_linker_free(engine->linker);
    fork_gate_leave();
    cache_free(&engine->cache);
    free(engine->disk.path);
    free(engine);
}

void fjit_engine_release(fjit_engine *engine) {
    if (!engine)
        return;
    fork_gate_enter();
    cache_shrink_to(&engine->cache, 0);
    fork_gate_leave();
    engine_drop_reference(engine);
}

void fjit_engine_statistics(fjit_engine *engine, fjit_statistics *statistics) {
    if (!engine || !statistics)
        return;
    fork_gate_enter();
    pthread_mutex_lock(&engine->cache.lock);
    fjit_statistics own = {.size = statistics->size,
                           .hits = engine->cache.hits,
                           .misses = engine->cache.misses,
                           .evictions = engine->cache.evictions,
                           .cached_kernels = engine->cache.count,
                           .compilations = engine->compilations,
                           .disk_hits = engine->disk_hits,
                           .code_bytes = engine->code_bytes,
                           .compile_seconds = 1e-9 * (double)engine->compile_nanoseconds};
    pthread_mutex_unlock(&engine->cache.lock);
    fork_gate_leave();
    memcpy(statistics, &own, own.size < sizeof own ? own.size : sizeof own);
}

static bool prepare(fjit_kernel *kernel, fjit_entry entry, fjit_error *error) {
    if (entry == FJIT_ENTRY_NONE)
        return kernel_describe(kernel, error) == FJIT_OK;
    const compiled_entry *compiled;
    return kernel_entry(kernel, entry_request_for(entry), &compiled, error) == FJIT_OK;
}

static fjit_kernel *obtain(fjit_engine *engine, buffer key, fjit_entry entry, fjit_error *error) {
    bool missed;
    fjit_kernel *kernel = cache_obtain(&engine->cache, engine, key, &missed, error);
    if (!kernel)
        return NULL;
    if (!prepare(kernel, entry, error)) {
        if (missed)
            cache_forget(&engine->cache, kernel);
        fjit_kernel_release(kernel);
        return NULL;
    }
    if (missed)
        cache_shrink_to(&engine->cache, engine->cache.capacity);
    error_clear(error);
    return kernel;
}

fjit_kernel *engine_compile(fjit_engine *engine, recipe *r, const char *signature,
                            fjit_error *error) {
    if (!engine) {
        error_set(error, FJIT_ERROR_ARGUMENT, NOWHERE, "the engine is NULL");
        return NULL;
    }
    buffer key = {0};
    r->signature = signature;
    recipe_write(r, &key);
    if (key.failed) {
        buffer_free(&key);
        error_out_of_memory(error);
        return NULL;
    }
    fork_gate_enter();
    fjit_kernel *kernel = obtain(engine, key, r->entry, error);
    fork_gate_leave();
    return kernel;
}

fjit_kernel *fjit_compile(fjit_engine *engine, const char *dialect, const char *formula,
                          const char *signature, const fjit_options *options, fjit_error *error) {
    recipe r;
    fjit_equation only = {.formula = formula};
    return recipe_start(&r, dialect, 1, &only, false, options, error) == FJIT_OK
               ? engine_compile(engine, &r, signature, error)
               : NULL;
}

fjit_kernel *fjit_compile_system(fjit_engine *engine, const char *dialect, size_t count,
                                 const fjit_equation *equations, const char *signature,
                                 const fjit_options *options, fjit_error *error) {
    recipe r;
    return recipe_start(&r, dialect, count, equations, true, options, error) == FJIT_OK
               ? engine_compile(engine, &r, signature, error)
               : NULL;
}

typedef struct derivation {
    const fjit_kernel *kernel;
    fjit_derivative_options options;
    recipe recipe;
} derivation;

static void derive_recipe(job *j, void *context) {
    derivation *d = context;
    d->recipe = recipe_read(j, &d->kernel->link.key);
    recipe_differentiate(j, &d->recipe, &d->options);
}

fjit_kernel *fjit_differentiate(fjit_kernel *kernel, const fjit_derivative_options *options,
                                fjit_error *error) {
    if (!kernel) {
        error_set(error, FJIT_ERROR_ARGUMENT, NOWHERE, "the kernel is NULL");
        return NULL;
    }
    derivation d = {.kernel = kernel};
    job j = {0};
    fjit_kernel *derivative = NULL;
    if (read_sized(&d.options, sizeof d.options, options, "fjit_derivative_options", error) ==
            FJIT_OK &&
        job_run(&j, error, derive_recipe, &d) == FJIT_OK)
        derivative = engine_compile(kernel->engine, &d.recipe, d.recipe.signature, error);
    job_free(&j);
    return derivative;
}
