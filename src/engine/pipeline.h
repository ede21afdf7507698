/* From an entry point's IR to loaded code. */
#ifndef FJIT_ENGINE_PIPELINE_H
#define FJIT_ENGINE_PIPELINE_H

#include "engine/engine.h"

jit_settings pipeline_settings(job *j, const recipe *r, entry_request request);

/* The passes that leave the IR readable, and those that make it ready for lowering. */
void pipeline_simplify(const ir_module *module);
void pipeline_expand(const ir_module *module, const recipe *r, const jit_settings *settings);

void pipeline_print(const ir_module *module, buffer *out);

/* Compiles the module, or reads its object from the disk cache, and loads that. */
fjit_status pipeline_load(fjit_engine *engine, const ir_module *module,
                          const jit_settings *settings, compiled_entry *entry, fjit_error *error);

#endif
