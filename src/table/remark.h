/* What the user should hear about a table: for each kind of event, its count and the first case. */
#ifndef FJIT_TABLE_REMARK_H
#define FJIT_TABLE_REMARK_H

#include "table/text.h"

typedef enum remark_kind {
    REMARK_ERROR, /* ends the run */
    REMARK_HEADER,
    REMARK_ENCODING,
    REMARK_DECIMAL_MARK,
    REMARK_TYPE,
    REMARK_ROUNDED,
    REMARK_COMMENT,
    REMARK_EMPTY_ROW,
    REMARK_SHORT_ROW,
    REMARK_TOTALS,
    REMARK_BAD_ROW,
    REMARK_BAD_CELL,
    REMARK_HIDDEN_MISSING,
    REMARK_FAILED_ROW,
    REMARK_FAILED_FILTER,
    REMARK_KINDS
} remark_kind;

typedef struct remark {
    uint64_t count;
    uint64_t line;  /* counted from 0 */
    char text[640]; /* what follows the line's number in a message */
} remark;

typedef struct remarks {
    remark of[REMARK_KINDS];
} remarks;

/* Counts an event. Only if it is the first of its kind are its line and text worked out. */
#define remark_on(all, kind, line, ...)                                                            \
    ((all)->of[kind].count++ ? (void)0 : remark_describe(&(all)->of[kind], line, __VA_ARGS__))
void remark_describe(remark *first, uint64_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

void remarks_clear(remarks *all);

/* Adds those of a part of the table that starts after `lines` lines. */
void remarks_add(remarks *all, const remarks *part, uint64_t lines);

/* Words a remark as a message. `place` is what its line is one of, as "data.csv, line". */
void remark_message(const remarks *all, remark_kind kind, const char *place, fjit_error *message);

#endif
