/* The parts of the Stella dialect. Every value is a real number or an array of them. */
#ifndef FJIT_DIALECT_STELLA_STELLA_H
#define FJIT_DIALECT_STELLA_STELLA_H

#include "dialect/translate.h"

typedef enum stella_meaning {
    STELLA_TRANSPOSE,
    STELLA_INNER_PRODUCT,
    STELLA_POWER,
    STELLA_NOT,
    STELLA_NEGATE,
    STELLA_IDENTITY,
    STELLA_MULTIPLY,
    STELLA_DIVIDE,
    STELLA_SAFE_DIVIDE,
    STELLA_ADD,
    STELLA_SUBTRACT,
    STELLA_MODULO,
    STELLA_EQUAL,
    STELLA_UNEQUAL,
    STELLA_LESS,
    STELLA_AT_MOST,
    STELLA_GREATER,
    STELLA_AT_LEAST,
    STELLA_AND,
    STELLA_OR,
    STELLA_IF,
    STELLA_SUBSCRIPT
} stella_meaning;

extern const grammar stella_grammar;
extern const builtin stella_builtins[];
void stella_fold_name(char *name);

/* Refuses, by name, a builtin of Stella's that a single formula cannot have. */
void stella_refuse_unavailable(translator *t, const tree *call);

ir_ref stella_modulo(ir_function *f, ir_ref a, ir_ref b);
ir_ref stella_safe_divide(ir_function *f, ir_ref a, ir_ref b, ir_ref otherwise);

/* Argument `k` of a builtin, or a constant if it was left out. */
ir_ref stella_optional(builder *b, const scalar *operands, const application *a, size_t k,
                       double otherwise);

/* In clock.c: the builtins that read the time. */
value_mapper stella_clock, stella_step, stella_ramp, stella_pulse, stella_wave, stella_counter,
    stella_cgrowth;
enum { STELLA_SINE, STELLA_COSINE };

/* In formulas.c: those that are a formula in their arguments. */
value_mapper stella_round, stella_percent, stella_rootn, stella_safediv, stella_counting,
    stella_normalcdf, stella_invnorm, stella_annuity;
enum { STELLA_PAYMENT, STELLA_PRESENT_VALUE, STELLA_FUTURE_VALUE };

/* In reductions.c: over the elements of one array, or elementwise over several arguments. */
const value *stella_reduce(translator *t, const tree *call);
const value *stella_mean(translator *t, const tree *call);
const value *stella_size(translator *t, const tree *call);
const value *stella_stddev(translator *t, const tree *call);
const value *stella_rank(translator *t, const tree *call);

/* In tables.c: interpolation in an array, and in a host's table. */
const value *stella_interpolate(translator *t, const tree *call);
const value *stella_lookup(translator *t, const tree *call);

/* In arrays.c: A[i, *, 2:3], A(k), A' and A *.* B. */
const value *stella_subscript(translator *t, const tree *node, const value *array);
const value *stella_flat_element(translator *t, const tree *call);
const value *stella_transpose(translator *t, const tree *node, const value *array);
const value *stella_inner_product(translator *t, const tree *node);

/* An operand that must be one number; `role` is for the message, as in "a subscript". */
ir_ref stella_number(translator *t, const tree *node, const char *role);

/* The i64 position, from 0, of what Stella counts from 1. NaN is out of every range. */
ir_ref stella_position(ir_function *f, ir_ref ordinal);

#endif
