/* fjit eval: the value of a formula. */
#include "cli/eval.h"

#include "cli/command.h"
#include "table/format.h"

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

static void print_cell(buffer *out, const value *cell, char delimiter) {
    buffer text = {0};
    value_print(&text, cell);
    if (cell->type == FJIT_STRING)
        format_inert_text(out, buffer_slice(&text), delimiter);
    else
        format_text(out, buffer_slice(&text), delimiter);
    buffer_free(&text);
}

/* With no header, as NAME=@FILE reads it. */
static bool print_array_as_table(const value *array, char delimiter, buffer *out,
                                 fjit_error *error) {
    if (array->rank > 2)
        return fail(error, "a table has two axes, but the result has %d; write .npy, or use --json",
                    array->rank);
    const size_t width = array->rank == 2 ? (size_t)array->extents[1] : 1;
    for (size_t i = 0; i < value_count(array); i++) {
        const value cell = value_element(array, i);
        print_cell(out, &cell, delimiter);
        buffer_put(out, (char)((i + 1) % width ? delimiter : '\n'));
    }
    return true;
}

/* A header, and one row. */
static bool print_system_as_table(const results *all, char delimiter, buffer *out,
                                  fjit_error *error) {
    for (size_t k = 0; k < all->count; k++) {
        format_inert_text(out, slice_of(all->of[k].port->name), delimiter);
        buffer_put(out, (char)(k + 1 < all->count ? delimiter : '\n'));
    }
    for (size_t k = 0; k < all->count; k++) {
        const value whole = result_value(&all->of[k], 0);
        if (value_count(&whole) != 1)
            return fail(error,
                        "%s is an array, so it needs a table of its own; choose it with --only, or "
                        "use --json",
                        excerpt_of(slice_of(all->of[k].port->name)).text);
        const value cell = value_element(&whole, 0);
        print_cell(out, &cell, delimiter);
        buffer_put(out, (char)(k + 1 < all->count ? delimiter : '\n'));
    }
    return true;
}

static bool print_table(const results *all, const program *p, buffer *out, fjit_error *error) {
    const char delimiter = has_extension(p->given->output, ".tsv") ? '\t' : ',';
    if (!check_faults(all, error))
        return false;
    const value first = result_value(all->of, 0);
    return p->formula || (all->count == 1 && value_count(&first) != 1)
               ? print_array_as_table(&first, delimiter, out, error)
               : print_system_as_table(all, delimiter, out, error);
}

static void note_unread(const program *p, const scope *constants) {
    fjit_names *read = scope_count(constants) ? program_names(p, NULL) : NULL;
    if (read)
        scope_note_unread(constants, read);
    fjit_names_free(read);
}

static bool show(const evaluation *e, const program *p, fjit_error *error) {
    const char *path = p->given->output;
    buffer out = {0};
    bool shown = true;
    if (has_extension(path, ".npy"))
        shown = print_npy(&e->results, &out, error);
    else if (!p->given->json && (has_extension(path, ".csv") || has_extension(path, ".tsv")))
        shown = print_table(&e->results, p, &out, error);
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
    if (done)
        note_unread(&p, &constants);
    evaluation_free(&e);
    scope_close(&constants);
    program_close(&p);
    return exit_status_of(done);
}
