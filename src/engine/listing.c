/* An entry point as text: fjit's IR, LLVM's, or assembly. */
#include "engine/fork_gate.h"
#include "engine/pipeline.h"

typedef struct listing_request {
    const fjit_kernel *kernel;
    entry_request entry;
    fjit_listing listing;
    buffer text;
} listing_request;

static void write_listing(job *j, void *context) {
    listing_request *l = context;
    recipe r = recipe_read(j, &l->kernel->link.key);
    jit_settings settings = pipeline_settings(j, &r, l->entry);
    ir_module *module = &entry_build(j, &r, l->entry)->module;
    pipeline_simplify(module);
    if (l->listing == FJIT_LISTING_IR) {
        pipeline_print(module, &l->text);
        j->status = l->text.failed ? error_out_of_memory(j->error) : FJIT_OK;
        return;
    }
    pipeline_expand(module, &r, &settings);
    j->status =
        jit_compile(module, &settings, l->listing == FJIT_LISTING_LLVM ? JIT_LLVM : JIT_ASSEMBLY,
                    &l->text, j->error);
}

char *fjit_emit(fjit_kernel *kernel, fjit_entry entry, fjit_listing listing, fjit_error *error) {
    if (!kernel || (unsigned)entry >= FJIT_ENTRY_NONE ||
        (unsigned)listing > FJIT_LISTING_ASSEMBLY) {
        error_set(error, FJIT_ERROR_ARGUMENT, NOWHERE,
                  "fjit_emit needs a kernel, an entry point and a kind of listing");
        return NULL;
    }
    job j = {0};
    listing_request l = {kernel, entry_request_for(entry), listing, {0}};
    fork_gate_enter();
    if (job_run(&j, error, write_listing, &l) == FJIT_OK)
        error_clear(error);
    else
        buffer_free(&l.text);
    fork_gate_leave();
    job_free(&j);
    return l.text.bytes;
}
