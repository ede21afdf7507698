/* What the text of one cell means. Every function takes it without quotes or outer spaces. */
#ifndef FJIT_TABLE_CELL_H
#define FJIT_TABLE_CELL_H

#include "table/text.h"

/* A number as C writes it. */
typedef struct plain_number {
    char text[400];
    size_t size;
    int groups;    /* the thousands separators that were dropped */
    bool marked;   /* it had a decimal mark */
    bool integral; /* it is digits alone, after any sign */
} plain_number;

/* Respells a number as people write them, where `mark` is the decimal mark. False if it is none. */
bool cell_respell(slice cell, char mark, plain_number *plain);

/* Whether it is another number under each decimal mark, as 1,234 is. */
bool cell_is_ambiguous(slice cell);

/* Under either decimal mark. */
bool cell_is_number(slice cell);

double plain_f64(const plain_number *plain);

/* False unless it is a whole number that fits. */
bool plain_i64(const plain_number *plain, int64_t *value);

/* Whether it is a whole number that no double equals. */
bool plain_exceeds_f64(const plain_number *plain);

/* Empty, a word such as NA, a spreadsheet's error, or one of `extra`, which may be NULL. */
bool cell_is_missing(slice cell, const text_list *extra);

bool cell_truth(slice cell, bool *truth);

/* Whether a line that starts with this text may be a comment. */
bool starts_comment(slice line);

static inline char other_mark(char mark) {
    return mark == '.' ? ',' : '.';
}

#endif
