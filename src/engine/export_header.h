/* The C header of an exported kernel. */
#ifndef FJIT_ENGINE_EXPORT_HEADER_H
#define FJIT_ENGINE_EXPORT_HEADER_H

#include "engine/engine.h"

typedef struct export_facts {
    const fjit_kernel *kernel;
    const recipe *recipe;
    const jit_target *target;
    const char *prefix, *libraries;
    bool has_function;
} export_facts;

/* Whether the row loop of a single formula takes this input itself, and not its address. */
bool export_passes_value(const fjit_port *input);

void export_write_header(job *j, const export_facts *facts, buffer *out);

#endif
