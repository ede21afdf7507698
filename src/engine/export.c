/* Exports a kernel as an object file and a header, for programs that do not link fjit. */
#include <stdlib.h>

#include "base/ascii.h"
#include "engine/export_header.h"
#include "engine/fork_gate.h"
#include "engine/pipeline.h"
#include "runtime/math_native.h"

typedef struct exporting {
    fjit_export result; /* first, so that it leads back to the rest */
    fjit_kernel *kernel;
    fjit_export_options options;
    buffer object, header, libraries;
} exporting;

static const char *checked_prefix(job *j, const char *prefix) {
    enum { LONGEST = 64 };
    if (!prefix)
        return "formula";
    size_t length = 0;
    while (ascii_is_word(prefix[length]))
        length++;
    if (!ascii_is_letter(*prefix) || prefix[length] || length > LONGEST)
        job_fail(j, FJIT_ERROR_ARGUMENT, NOWHERE,
                 "'%.80s' cannot be a prefix, which is a letter and then at most %d letters, "
                 "digits and underscores",
                 prefix, LONGEST - 1);
    if (strcmp(prefix, "fjit") == 0 || strncmp(prefix, "fjit_", strlen("fjit_")) == 0)
        job_fail(j, FJIT_ERROR_ARGUMENT, NOWHERE,
                 "'%s' cannot be a prefix, since names that start with fjit_ are fjit's own",
                 prefix);
    return prefix;
}

static const ir_module *build_entry(job *j, const recipe *r, entry_kind kind) {
    entry_request request = {.kind = kind};
    jit_settings settings = pipeline_settings(j, r, request);
    const ir_module *module = pipeline_build(j, r, request, &settings);
    const ir_callee *host = pipeline_host_callee(module);
    if (host)
        job_fail(j, FJIT_ERROR_UNSUPPORTED, NOWHERE,
                 "cannot export a call of the host function '%.80s', whose address means nothing "
                 "in another program; give it as a definition or a table, or its value as an input",
                 host->name);
    return module;
}

typedef struct attempt {
    const recipe *recipe;
    const ir_module *module;
} attempt;

static void attempt_function(job *j, void *context) {
    attempt *a = context;
    a->module = build_entry(j, a->recipe, ENTRY_FUNCTION);
}

/* NULL for a system whose types allow no plain function. */
static const ir_module *build_function(job *j, const recipe *r) {
    attempt a = {r, NULL};
    fjit_error error, *callers = j->error;
    fjit_status status = job_run(j, &error, attempt_function, &a);
    j->error = callers;
    if (status != FJIT_OK &&
        !(r->is_system && (status == FJIT_ERROR_UNSUPPORTED || status == FJIT_ERROR_TYPE)))
        job_fail(j, status, NOWHERE, "%s", error.message);
    return a.module;
}

static const int *row_parameters(job *j, const fjit_kernel *kernel) {
    int *types = JOB_NEW(j, int, kernel->inputs.count + kernel->outputs.count);
    for (size_t k = 0; k < kernel->inputs.count; k++) {
        const fjit_port *port = &kernel->inputs.items[k];
        types[k] = port->type == FJIT_UNKNOWN  ? JIT_NO_PARAMETER
                   : export_passes_value(port) ? (int)scalar_types[port->type].stored_as
                                               : IR_VOID;
    }
    for (size_t k = 0; k < kernel->outputs.count; k++)
        types[kernel->inputs.count + k] = IR_VOID;
    return types;
}

static bool calls_any(const jit_export *e, const char *const *prefixes) {
    for (; *prefixes; prefixes++)
        for (size_t k = 0; k < e->runtime_calls.count; k++)
            if (ascii_starts_with(e->runtime_calls.items[k], *prefixes))
                return true;
    return false;
}

static void list_libraries(const jit_export *e, buffer *out) {
#define NATIVE_NAME(name, arguments, cost) "fjit_native_" #name,
    static const char *const need_sleef[] = {MATH_NATIVE_FALLBACKS(NATIVE_NAME) NULL};
    static const char *const need_cxx[] = {"fjit_native_text_", NULL};
    buffer_print(out, "%s%s%s-lm", e->runtime_calls.count ? "-lfjit_runtime " : "",
                 calls_any(e, need_sleef) ? "-lsleef " : "",
                 calls_any(e, need_cxx) ? "-lstdc++ " : "");
}

static void export_kernel(job *j, void *context) {
    exporting *x = context;
    recipe r = recipe_read(j, &x->kernel->link.key);
    if (x->options.target)
        r.target = x->options.target;
    jit_settings settings = pipeline_settings(j, &r, (entry_request){.kind = ENTRY_ROWS});
    jit_export e = {.prefix = checked_prefix(j, x->options.prefix),
                    .rows = build_entry(j, &r, ENTRY_ROWS),
                    .rows_slot = ARGUMENT_ROWS,
                    .fault_slot = ARGUMENT_FIRST_FAULT,
                    .port_slot = ARGUMENT_PORTS + PORT_ADDRESS,
                    .slots_a_port = ARGUMENTS_A_PORT,
                    .inputs = x->kernel->inputs.count,
                    .outputs = x->kernel->outputs.count,
                    .parameters = r.is_system ? NULL : row_parameters(j, x->kernel)};
    e.function = build_function(j, &r);
    j->status = jit_compile_export(&e, &settings, &x->object, j->error);
    if (j->status != FJIT_OK)
        return;
    list_libraries(&e, &x->libraries);
    export_facts facts = {x->kernel, &r, settings.target, e.prefix, x->libraries.bytes, e.function};
    if (!x->libraries.failed)
        export_write_header(j, &facts, &x->header);
    x->result = (fjit_export){x->object.bytes, x->object.size, x->header.bytes, x->libraries.bytes};
    j->status = x->libraries.failed || x->header.failed ? error_out_of_memory(j->error)
                                                        : error_clear(j->error);
}

fjit_export *fjit_kernel_export(fjit_kernel *kernel, const fjit_export_options *options,
                                fjit_error *error) {
    fjit_export_options own;
    if (read_sized(&own, sizeof own, options, "fjit_export_options", error) != FJIT_OK)
        return NULL;
    if (!kernel) {
        error_set(error, FJIT_ERROR_ARGUMENT, NOWHERE, "the kernel is NULL");
        return NULL;
    }
    exporting *x = malloc(sizeof *x);
    if (!x) {
        error_out_of_memory(error);
        return NULL;
    }
    *x = (exporting){.kernel = kernel, .options = own};
    job j = {0};
    fork_gate_enter();
    fjit_status status = job_run(&j, error, export_kernel, x);
    fork_gate_leave();
    job_free(&j);
    if (status == FJIT_OK)
        return &x->result;
    fjit_export_free(&x->result);
    return NULL;
}

void fjit_export_free(fjit_export *exported) {
    exporting *x = (exporting *)exported;
    if (!x)
        return;
    buffer_free(&x->object);
    buffer_free(&x->header);
    buffer_free(&x->libraries);
    free(x);
}
