/* Checks what a host adds to a library, and records it. */
#include <math.h>
#include <stdlib.h>

#include "engine/recipe.h"
#include "engine/signature.h"

fjit_library *fjit_library_new(fjit_error *error) {
    fjit_library *library = calloc(1, sizeof *library);
    if (library)
        error_clear(error);
    else
        error_out_of_memory(error);
    return library;
}

void fjit_library_free(fjit_library *library) {
    if (library)
        buffer_free(&library->records);
    free(library);
}

static fjit_status add(fjit_library *library, library_record record, const char *text,
                       const double *x, const double *y, fjit_error *error) {
    if (!library)
        return error_set(error, FJIT_ERROR_ARGUMENT, NOWHERE, "the library is NULL");
    if (!text || !*text)
        return error_set(error, FJIT_ERROR_ARGUMENT, NOWHERE, "the %s is empty",
                         record.kind == LIBRARY_DEFINITION ? "definition" : "name");
    buffer *records = &library->records;
    size_t size = records->size;
    library_append(records, record, text, x, y);
    if (!records->failed)
        return error_clear(error);
    records->size = size;
    records->failed = false;
    return error_out_of_memory(error);
}

typedef struct host_types {
    const char *text;
    library_record *record;
} host_types;

static void read_host_types(job *j, void *context) {
    const host_types *h = context;
    signature_parse_host(j, h->text, h->record);
}

fjit_status fjit_library_add_function(fjit_library *library, const fjit_host_function *function,
                                      fjit_error *error) {
    fjit_host_function own;
    fjit_status status = read_sized(&own, sizeof own, function, "fjit_host_function", error);
    if (status != FJIT_OK)
        return status;
    if (!own.signature || !own.call)
        return error_set(error, FJIT_ERROR_ARGUMENT, NOWHERE,
                         "a host function needs a `signature` and a `call`");
    library_record record = {.kind = LIBRARY_FUNCTION,
                             .call = own.call,
                             .derivative = own.derivative,
                             .batch = own.batch,
                             .context = own.context,
                             .pure = own.pure};
    job j = {0};
    status = job_run(&j, error, read_host_types, &(host_types){own.signature, &record});
    job_free(&j);
    if (status == FJIT_OK && own.derivative && (!own.pure || record.result_type != FJIT_F64))
        return error_set(error, FJIT_ERROR_ARGUMENT, NOWHERE,
                         "only a pure host function that gives an f64 may have a `derivative`");
    return status == FJIT_OK ? add(library, record, own.name, NULL, NULL, error) : status;
}

fjit_status fjit_library_add_constant(fjit_library *library, const char *name, double value,
                                      fjit_error *error) {
    return add(library, (library_record){.kind = LIBRARY_CONSTANT, .constant = value}, name, NULL,
               NULL, error);
}

fjit_status fjit_library_add_table(fjit_library *library, const char *name, fjit_table_kind kind,
                                   size_t count, const double *x, const double *y,
                                   fjit_error *error) {
    if (!count || !x || !y || (unsigned)kind > FJIT_TABLE_DISCRETE)
        return error_set(error, FJIT_ERROR_ARGUMENT, NOWHERE,
                         "a table needs a kind and at least one point");
    for (size_t k = 0; k < count; k++)
        if (!isfinite(x[k]) || (k > 0 && x[k] <= x[k - 1]))
            return error_set(
                error, FJIT_ERROR_ARGUMENT, NOWHERE,
                "the x of a table must be finite and ascend, but x[%zu] of '%.80s' does not", k,
                name ? name : "");
    return add(library,
               (library_record){.kind = LIBRARY_TABLE, .table_kind = kind, .point_count = count},
               name, x, y, error);
}

fjit_status fjit_library_add_definition(fjit_library *library, const char *definition,
                                        fjit_error *error) {
    return add(library, (library_record){.kind = LIBRARY_DEFINITION}, definition, NULL, NULL,
               error);
}
