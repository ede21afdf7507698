/* Gives a kernel room for its outputs, and more if an open one turns out to need it. */
#include "cli/results.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 16 };

value result_value(const result *one, size_t row) {
    const fjit_port *port = one->port;
    value found = {.type = port->type,
                   .element_types = port->element_types,
                   .rank = port->rank,
                   .data = one->rows.data + row * port->row_bytes};
    const fjit_array *array = port->open ? found.data : NULL;
    memcpy(found.extents, array ? array->extents : port->extents, sizeof found.extents);
    if (array)
        found.data = array->data;
    return found;
}

static bool may_hold_strings(const fjit_port *port) {
    return port->type == FJIT_STRING || port->type == FJIT_MIXED;
}

static void free_strings(result *one, size_t rows) {
    const fjit_port *port = one->port;
    for (size_t row = 0; may_hold_strings(port) && row < rows; row++) {
        const value array = result_value(one, row);
        const size_t count = port->open ? one->capacity : value_count(&array);
        for (size_t i = 0; i < count; i++) {
            const value element = value_element(&array, i);
            if (element.type == FJIT_STRING)
                fjit_text_free(*(char *const *)element.data);
        }
    }
}

static void make_room(result *one, size_t rows) {
    const fjit_port *port = one->port;
    memset(buffer_reset(&one->faults, rows, 1), 0, rows);
    void *data = buffer_reset(&one->rows, rows, port->row_bytes);
    if (!port->open) {
        if (may_hold_strings(port))
            memset(data, 0, rows * port->row_bytes);
        return;
    }
    const size_t size = one->capacity * fjit_type_size(port->type);
    char *elements = buffer_reset(&one->elements, rows, size);
    if (may_hold_strings(port))
        memset(elements, 0, rows * size);
    for (size_t row = 0; row < rows; row++)
        ((fjit_array *)data)[row] =
            (fjit_array){.data = elements + row * size, .capacity = (int64_t)one->capacity};
}

static size_t capacity_needed(const result *one, size_t rows) {
    size_t needed = one->capacity;
    for (size_t row = 0; one->port->open && row < rows; row++) {
        const value array = result_value(one, row);
        const uint8_t fault = result_fault(one, row);
        if ((!fault || fault == FJIT_FAULT_CAPACITY) && value_count(&array) > needed)
            needed = value_count(&array);
    }
    return needed;
}

static void start(results *all, fjit_kernel *kernel) {
    all->count = fjit_output_count(kernel);
    all->of = allocate(all->count, sizeof *all->of);
    for (size_t k = 0; k < all->count; k++)
        all->of[k] = (result){.port = fjit_output(kernel, k), .capacity = FIRST_CAPACITY};
}

static void clear(results *all) {
    for (size_t k = 0; k < all->count; k++)
        free_strings(&all->of[k], all->rows);
    all->rows = 0;
}

/* If an array was too small, clears the results and asks for more room next time. */
static bool outgrown(results *all) {
    bool any = false;
    for (size_t k = 0; k < all->count; k++)
        any |= capacity_needed(&all->of[k], all->rows) > all->of[k].capacity;
    if (!any)
        return false;
    const size_t rows = all->rows;
    clear(all);
    for (size_t k = 0; k < all->count; k++)
        all->of[k].capacity = capacity_needed(&all->of[k], rows);
    return true;
}

bool results_compute(results *all, fjit_kernel *kernel, fjit_batch batch, bool tolerant,
                     fjit_error *error) {
    if (!all->of)
        start(all, kernel);
    clear(all);
    void **outputs = allocate(all->count, sizeof *outputs);
    uint8_t **faults = allocate(all->count, sizeof *faults);
    batch.size = sizeof batch;
    batch.outputs = outputs;
    batch.faults = tolerant ? faults : NULL;
    fjit_status status;
    do {
        for (size_t k = 0; k < all->count; k++) {
            result *one = &all->of[k];
            make_room(one, batch.rows);
            outputs[k] = one->rows.data;
            faults[k] = one->port->can_fail || one->port->open ? (uint8_t *)one->faults.data : NULL;
        }
        all->rows = batch.rows;
        status = fjit_run_batch(kernel, &batch, error);
    } while ((status == FJIT_OK || status == FJIT_ERROR_CAPACITY) && outgrown(all));
    free(outputs);
    free(faults);
    return status == FJIT_OK;
}

void results_free(results *all) {
    clear(all);
    for (size_t k = 0; k < all->count; k++) {
        buffer_free(&all->of[k].rows);
        buffer_free(&all->of[k].elements);
        buffer_free(&all->of[k].faults);
    }
    free(all->of);
    *all = (results){0};
}
