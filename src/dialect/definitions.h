/* User functions: the library's definitions, "f(a, b) = body", as a dialect reads them. */
#ifndef FJIT_DIALECT_DEFINITIONS_H
#define FJIT_DIALECT_DEFINITIONS_H

#include "dialect/translate.h"

typedef struct definition {
    const char *name;
    size_t position; /* among the scope's definitions */
    source source;
    LIST(const char *) parameters;
    size_t body_offset;
    parsed body;    /* see definition_body */
    bool expanding; /* its body is being translated */
} definition;

typedef LIST(definition *) definition_list;

typedef struct definitions {
    definition_list all;
    map by_name;
    map outcomes; /* of the calls that translate_defined_call has inlined */
} definitions;

/* Reads the head of each definition. Refuses a name or parameter that is repeated or reserved. */
definitions *definitions_read(const scope *s);

/* NULL if there is none of that name. */
definition *definition_named(const scope *s, const char *name);

/* Parsed on first use, since a system's other dialects need not be able to read it. */
const parsed *definition_body(const scope *s, definition *d);

/* The position of the parameter of that name, or the number of parameters if there is none. */
size_t definition_parameter(const scope *s, const definition *d, const char *name);

/* The definitions that a formula calls, directly or not. */
definition_list definitions_reached(const scope *s, const parsed *formula);

/* The ir_callee flags of the host functions that a call of `d` may reach. */
unsigned definition_host_flags(const scope *s, definition *d);

/* Makes the parameters of `d` stand for `arguments`, and hides those of its caller. Returns what to
 * put back in the scope's `parameters` afterwards. */
const map *definition_bind(scope *s, const definition *d, const value *const *arguments);

/* Equal for two calls in one IR function that have the same arguments and guard. */
ir_data definition_call_key(const builder *b, const definition *d, const value *const *arguments,
                            ir_ref guard);

/* Inlines a call, for a dialect without recursion. NULL if there is no such definition. */
const value *translate_defined_call(translator *t, const tree *call);

#endif
