/* Runs a kernel into memory that fits its outputs, and is used again by the next run. */
#ifndef FJIT_CLI_RESULTS_H
#define FJIT_CLI_RESULTS_H

#include "cli/value.h"

/* Beside the codes of fjit_fault: the row lacks an input. */
enum { FAULT_MISSING = 0xff };

typedef struct result {
    const fjit_port *port;
    buffer rows;     /* a value for each row, or an fjit_array if the port is open */
    buffer elements; /* of those arrays, `capacity` for each */
    size_t capacity;
    buffer faults; /* a byte for each row */
} result;

/* All zero at first. */
typedef struct results {
    result *of;
    size_t count, rows;
} results;

/* `batch` gives the rows, inputs and threads. Unless `tolerant`, a row that fails is an error. */
bool results_compute(results *all, fjit_kernel *kernel, fjit_batch batch, bool tolerant,
                     fjit_error *error);
void results_free(results *all);

value result_value(const result *one, size_t row);

static inline uint8_t result_fault(const result *one, size_t row) {
    return (uint8_t)one->faults.data[row];
}

#endif
