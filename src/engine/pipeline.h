/* From an entry point's IR to loaded code. */
#ifndef FJIT_ENGINE_PIPELINE_H
#define FJIT_ENGINE_PIPELINE_H

#include "engine/engine.h"

jit_settings pipeline_settings(job *j, const recipe *r, entry_request request);

/* The passes that leave the IR readable, and those that make it ready for lowering. */
void pipeline_simplify(const ir_module *module);
void pipeline_expand(ir_module *module, const recipe *r, const jit_settings *settings);

void pipeline_print(const ir_module *module, buffer *out);

/* An entry point's IR, after all those passes. */
const ir_module *pipeline_build(job *j, const recipe *r, entry_request request,
                                const jit_settings *settings);

/* A host function that the module calls, or NULL. Code that calls one holds addresses that mean
 * nothing in another process. */
const ir_callee *pipeline_host_callee(const ir_module *module);

/* The key is the code generator's whole input, so nothing before it can leave an object stale. */
void pipeline_write_key(const ir_module *module, const jit_settings *settings, buffer *key);

/* Loads the module's object: `saved`, if that is given and its key is right; else one from the disk
 * cache; else one compiled now. */
fjit_status pipeline_load(fjit_engine *engine, const ir_module *module,
                          const jit_settings *settings, const keyed_object *saved,
                          compiled_entry *entry, fjit_error *error);

#endif
