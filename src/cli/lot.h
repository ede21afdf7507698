/* Some rows of `fjit run`, with their results. */
#ifndef FJIT_CLI_LOT_H
#define FJIT_CLI_LOT_H

#include "cli/plan.h"
#include "cli/results.h"

/* A piece of the input on its way to the output. All zero at first. */
typedef struct lot {
    piece input;
    results results;
    buffer chosen; /* uint32_t: the rows that pass the filter */
    size_t chosen_count;
    bool has_faults; /* false only if no result of any row is a fault */
    buffer bytes;    /* what the writer made of them */
    buffer scratch;
} lot;

static inline size_t lot_row(const lot *part, size_t index) {
    return ((const uint32_t *)part->chosen.data)[index];
}

/* For a piece that has been parsed. `constants` are the first inputs of the kernel. */
bool lot_compute(const plan *p, const void *const *constants, lot *part, fjit_error *error);
void lot_free(const plan *p, lot *part);

#endif
