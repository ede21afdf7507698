/* All that the rest of fjit sees of LLVM: IR goes in, and object code or a function comes out. */
#ifndef FJIT_JIT_JIT_H
#define FJIT_JIT_JIT_H

#include "base/buffer.h"
#include "ir/ir.h"

typedef struct jit_target {
    const char *name;
    const char *triple, *cpu, *features;
    unsigned vector_bits;
    bool is_x86, has_fma;
    bool runs_here;
} jit_target;

/* NULL names the host's best. Fails the job if there is no such target. The result is static. */
const jit_target *jit_target_named(job *j, const char *name);

/* Everything beyond the IR and the target that decides what the object code is. */
const char *jit_version(void);

typedef enum jit_output { JIT_OBJECT, JIT_ASSEMBLY, JIT_LLVM } jit_output;

typedef struct jit_settings {
    const jit_target *target;
    bool quick;
    /* The entry point takes and returns its values as a C function does. Otherwise it is an
     * fjit_host_call whose context is an rt_context. */
    bool plain_abi;
} jit_settings;

/* The module's math must have been inlined. Any thread may compile at any time. */
fjit_status jit_compile(const ir_module *module, const jit_settings *settings, jit_output output,
                        buffer *out, fjit_error *error);

/* Loads objects into the process. It is thread-safe. */
typedef struct jit_linker jit_linker;

typedef struct jit_code {
    fjit_function_pointer entry;
    void *tracker;
} jit_code;

jit_linker *jit_linker_new(fjit_error *error);

/* All its code must have been unloaded. */
void jit_linker_free(jit_linker *linker);

/* `object` was compiled from `module`, or from one that prints the same. It is changed. */
fjit_status jit_load(jit_linker *linker, const ir_module *module, buffer *object, jit_code *code,
                     fjit_error *error);
void jit_unload(jit_linker *linker, jit_code *code);

#endif
