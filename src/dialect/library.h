/* What a host adds to a dialect. A library is kept as a run of records without pointers into
 * itself, so that its bytes are at once its copy and its part of a cache key. */
#ifndef FJIT_DIALECT_LIBRARY_H
#define FJIT_DIALECT_LIBRARY_H

#include "base/buffer.h"
#include "value/interpolate.h"

enum { HOST_MOST_ARGUMENTS = 12 };

typedef enum { LIBRARY_FUNCTION, LIBRARY_TABLE, LIBRARY_CONSTANT, LIBRARY_DEFINITION } library_kind;

/* All words, so that there is no padding to differ between equal records. */
typedef struct library_record {
    uint64_t size, kind;
    double constant;
    uint64_t table_kind, point_count;
    fjit_host_call *call, *derivative;
    fjit_host_batch *batch;
    void *context;
    uint64_t pure, parameter_count, result_type, parameter_types[HOST_MOST_ARGUMENTS];
    double points[]; /* the x values and the y values; then the name, or a definition's text */
} library_record;

void library_append(buffer *records, library_record record, const char *text, const double *x,
                    const double *y);

typedef struct library {
    LIST(const library_record *) records;
} library;

/* `bytes` is aligned for a record, and outlives the job. */
const library *library_read(job *j, const void *bytes, size_t size);

const char *library_text(const library_record *record);

/* The ir_callee flags that follow from calling a host function. */
unsigned library_callee_flags(const library_record *record);

lookup_table library_table(const library_record *record);

#endif
