/* Exact derivatives of nodes with respect to others, built in the same function. The math must not
 * have been inlined. What cannot be followed fails the job: it is never taken to be constant. */
#ifndef FJIT_IR_DIFFERENTIATE_H
#define FJIT_IR_DIFFERENTIATE_H

#include "ir/accumulate.h"

/* What is known about calls. Each gives nothing for a callee that it does not know. */
typedef struct ir_call_rules {
    /* The derivative of one result with respect to one argument. */
    ir_term (*slope)(ir_function *f, ir_ref call, uint32_t result, uint32_t argument);
    /* For a call that gives the address of an array: an element, in terms of the arguments. */
    ir_ref (*element)(ir_function *f, ir_ref call, int64_t position);
} ir_call_rules;

/* An input. If its elements can also be loaded, `address` is from ir_distinct_address. */
typedef struct ir_variable {
    ir_refs elements;
    ir_ref address;
} ir_variable;

typedef struct ir_differentiation {
    ir_refs outputs;
    const span *places; /* of each output, for messages */
    LIST(ir_variable) variables;
    ir_type real;
    const ir_call_rules *rules;
} ir_differentiation;

/* A row for each output, and a column for each element of each variable. */
typedef struct ir_jacobian_entry {
    size_t row, column;
    ir_ref value;
} ir_jacobian_entry;

typedef LIST(ir_jacobian_entry) ir_jacobian;

/* The entries that are not zero by construction, in no stated order. */
ir_jacobian ir_differentiate(ir_function *f, const ir_differentiation *request);

/* `address`, as a node that no other address shares or is computed from. */
ir_ref ir_distinct_address(ir_function *f, ir_ref address);

/* `value`, which is a special case of the formula `model`, and so has its derivatives. */
ir_ref ir_special_case(ir_function *f, ir_ref value, ir_ref model);

#endif
