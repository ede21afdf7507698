/* fjit eval: the value of a formula. */
#include "cli/eval.h"

#include "cli/command.h"

#include <stdlib.h>

/* A dialect may need the length of a long array, for a slice or a matrix. */
static fjit_kernel *compile(const program *p, const scope *constants, fjit_error *error) {
    for (size_t i = 0; i < scope_count(constants); i++) {
        const constant *c = scope_at(constants, i);
        if (!value_count(&c->value)) {
            error_describe(error, "the array in %s is empty", c->file.name);
            return NULL;
        }
    }
    buffer signature = {0};
    const bool open = scope_sign(constants, &signature, true);
    fjit_kernel *kernel = program_compile(p, buffer_text(&signature), FJIT_ENTRY_ROWS, error);
    if (!kernel && open) {
        signature.size = 0;
        scope_sign(constants, &signature, false);
        kernel = program_compile(p, buffer_text(&signature), FJIT_ENTRY_ROWS, error);
    }
    buffer_free(&signature);
    return kernel;
}

bool evaluate(evaluation *e, const program *p, scope *constants, fjit_error *error) {
    *e = (evaluation){.kernel = compile(p, constants, error)};
    if (!e->kernel)
        return false;
    const void **inputs = allocate(scope_count(constants), sizeof *inputs);
    scope_point(constants, e->kernel, inputs);
    const fjit_batch batch = {.rows = 1, .inputs = inputs};
    const bool computed = results_compute(&e->results, e->kernel, batch, !p->formula, error);
    free(inputs);
    return computed;
}

void evaluation_free(evaluation *e) {
    results_free(&e->results);
    fjit_kernel_release(e->kernel);
}

static void print_result(const result *one, bool json, buffer *out) {
    const value shown = result_value(one, 0);
    const uint8_t fault = result_fault(one, 0);
    if (fault)
        buffer_print(out, "%s", json ? "null" : fjit_fault_name(fault));
    else if (json)
        value_print_json(out, &shown);
    else
        value_print(out, &shown);
}

void evaluation_print(const evaluation *e, const program *p, buffer *out) {
    const bool json = p->given->json;
    for (size_t k = 0; k < e->results.count; k++) {
        const result *one = &e->results.of[k];
        if (!p->formula && json) {
            buffer_print(out, k ? ", " : "{");
            print_json_string(out, one->port->name);
            buffer_print(out, ": ");
        } else if (!p->formula) {
            buffer_print(out, "%s%s = ", k ? "\n" : "", one->port->name);
        }
        print_result(one, json, out);
    }
    buffer_print(out, !p->formula && json ? "}\n" : "\n");
}

/* The equations of a system that have values are still shown. */
static bool check_faults(const results *all, fjit_error *error) {
    for (const result *one = all->of; one < all->of + all->count; one++)
        if (result_fault(one, 0))
            return fail(error, "%s has no value: %s", excerpt_of(slice_of(one->port->name)).text,
                        fjit_fault_name(result_fault(one, 0)));
    return true;
}

static bool print_npy(const results *all, buffer *out, fjit_error *error) {
    const value array = result_value(all->of, 0);
    if (all->count > 1 || !npy_can_hold(array.type))
        return fail(error, "a .npy file from eval holds one array of numbers");
    if (!check_faults(all, error))
        return false;
    npy_write_header(out, &(npy_field){"", array.type, array.rank, array.extents}, 1, -1);
    buffer_append(out, array.data, value_count(&array) * fjit_type_size(array.type));
    return true;
}

static bool show(const evaluation *e, const program *p, fjit_error *error) {
    const char *path = p->given->output;
    buffer out = {0};
    bool shown = true;
    if (has_extension(path, ".npy"))
        shown = print_npy(&e->results, &out, error);
    else
        evaluation_print(e, p, &out);
    shown = shown && (!path || check_faults(&e->results, error)) && write_whole(path, &out, error);
    buffer_free(&out);
    return shown && check_faults(&e->results, error);
}

exit_status command_eval(const options *given, fjit_error *error) {
    if (!given->formula && !given->file && !given->equations.count)
        return command_prompt(given, error);
    program p;
    scope constants = {0};
    evaluation e = {0};
    const bool done = program_open(&p, given, error) && scope_open(&constants, given, error) &&
                      evaluate(&e, &p, &constants, error) && show(&e, &p, error);
    evaluation_free(&e);
    scope_close(&constants);
    program_close(&p);
    return exit_status_of(done);
}
