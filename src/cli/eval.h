/* One evaluation of a program on constants, for `fjit eval` and its prompt. */
#ifndef FJIT_CLI_EVAL_H
#define FJIT_CLI_EVAL_H

#include "cli/constant.h"
#include "cli/program.h"
#include "cli/results.h"

typedef struct evaluation {
    fjit_kernel *kernel;
    results results;
} evaluation;

/* The evaluation is freed in any case. */
bool evaluate(evaluation *e, const program *p, scope *constants, fjit_error *error);
void evaluation_free(evaluation *e);

/* Appends the value, or for a system each name and value, and a line end. */
void evaluation_print(const evaluation *e, const program *p, buffer *out);

#endif
