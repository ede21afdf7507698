/* The parts of the Xic dialect. A value is an f64, a complex number, a string, a handle, or an
 * array of f64. */
#ifndef FJIT_DIALECT_XIC_XIC_H
#define FJIT_DIALECT_XIC_XIC_H

#include "dialect/translate.h"
#include "dialect/xic/array.h"

typedef enum xic_meaning {
    XIC_SUBSCRIPT,
    XIC_INCREMENT,
    XIC_DECREMENT,
    XIC_NEGATE,
    XIC_NOT,
    XIC_POWER,
    XIC_MULTIPLY,
    XIC_DIVIDE,
    XIC_REMAINDER,
    XIC_ADD,
    XIC_SUBTRACT,
    XIC_GREATER,
    XIC_AT_LEAST,
    XIC_LESS,
    XIC_AT_MOST,
    XIC_EQUAL,
    XIC_UNEQUAL,
    XIC_AND,
    XIC_OR,
    XIC_CHOOSE,
    XIC_ASSIGN
} xic_meaning;

static inline bool xic_means(const tree *node, xic_meaning meaning) {
    return node->op && node->op->meaning == (int)meaning;
}

static inline bool xic_is_step(const tree *node) {
    return xic_means(node, XIC_INCREMENT) || xic_means(node, XIC_DECREMENT);
}

/* ---- grammar.c and literals.c ---- */

extern const grammar xic_grammar;

/* A number, a character or a string, if one starts here. */
bool xic_scan_literal(lexer *l, token *t);

/* ---- survey.c: what must be known of the whole formula before any of it is translated ---- */

typedef enum xic_origin {
    XIC_LOCAL,    /* the formula gives it a value before anything reads it */
    XIC_OUTSIDE,  /* it needs a value from outside */
    XIC_AMBIGUOUS /* the last statement, as a[2]: an input's element, or else a declaration */
} xic_origin;

typedef struct xic_variable {
    const tree *first; /* mention */
    xic_origin origin;
    bool assigned;      /* somewhere in the formula */
    xic_array *array;   /* if it names a local array */
    const value *value; /* during translation: what it holds by now; of `array`, only the shape */
} xic_variable;

/* A translator's `state`. */
typedef struct xic_state {
    map by_name;
    LIST(xic_variable *) variables;
    int skippable; /* how many operands that may be skipped enclose this point */
} xic_state;

xic_state *xic_survey(const scope *names, const tree *statements);

/* The input, equation, parameter or host's constant that a variable starts as, if any. */
symbol *xic_symbol(const scope *s, const xic_variable *variable);

bool xic_has_literal_subscripts(const tree *element);

/* ---- variables.c ---- */

const value *xic_read_name(translator *t, const tree *name);
const value *xic_read_element(translator *t, const tree *element);
const value *xic_assign(translator *t, const tree *node);
const value *xic_step(translator *t, const tree *node); /* ++ and -- */

/* Whether this is the literal 0 or NULL, which stands for the empty handle. */
bool xic_is_null(const translator *t, const tree *node, const value *v);

/* ---- operators.c ---- */

const value *xic_prefix(translator *t, const tree *node);
const value *xic_infix(translator *t, const tree *node, const value *left);
const value *xic_sum(translator *t, const tree *node); /* a chain of + and - */
const value *xic_choose(translator *t, const tree *node);

/* ^, on numbers. */
scalar xic_power(builder *b, scalar base, scalar exponent);

/* ---- builtins.c ---- */

extern const builtin xic_builtins[];
const value *xic_call(translator *t, const tree *call);

/* NULL if the dialect has no constant of that name, or a parameter hides it. */
const builtin *xic_constant(const scope *s, const char *name);

/* ---- xic.c ---- */

/* For messages: "a scalar", "an array". */
const char *xic_noun(const value *v);

static inline bool xic_is(const value *v, fjit_type type) {
    return !v->shape.rank && v->type == type;
}

static inline bool xic_is_number(const value *v) {
    return xic_is(v, FJIT_F64) || xic_is(v, FJIT_COMPLEX);
}

#endif
