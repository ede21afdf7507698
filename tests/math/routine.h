/* A math function, made ready to run over arrays in one of the ways that fjit can run it. */
#ifndef FJIT_TESTS_MATH_ROUTINE_H
#define FJIT_TESTS_MATH_ROUTINE_H

#include "ir/interpret.h"
#include "jit/jit.h"

typedef enum { FOLDED, INTERPRETED, SCALAR_CODE, VECTOR_CODE } routine_kind;

typedef struct routine_way {
    routine_kind kind;
    const char *target;     /* of the code; NULL for the host's best */
    const double *constant; /* if set, the second argument, known when compiling */
} routine_way;

typedef struct routine {
    const ir_callee *callee;
    ir_type type;
    routine_way way;
    job job;
    ir_module module;
    const ir_program *program;
    jit_linker *linker;
    jit_code code;
} routine;

bool target_runs_here(const char *name);

/* These end the process if fjit fails. Values are held as doubles whatever the type. */
routine *routine_new(const ir_callee *callee, ir_type type, routine_way way);
void routine_run(routine *r, size_t count, const double *x, const double *y, double *results);
void routine_free(routine *r);

/* The same bits, taking all NaNs as one. */
bool same_value(double a, double b);

#endif
