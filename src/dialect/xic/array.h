/* An array that a formula declares and stores into. It takes no memory: what it holds is IR. */
#ifndef FJIT_DIALECT_XIC_ARRAY_H
#define FJIT_DIALECT_XIC_ARRAY_H

#include "syntax/parser.h"
#include "value/value.h"

enum { XIC_MOST_RANK = 3, XIC_MOST_ELEMENTS = 65536 };

typedef struct xic_array xic_array;

/* ---- Finding its size. An `element` is a tree such as a[2, 1], with literal subscripts. ---- */

xic_array *xic_array_new(job *j, const tree *element);
bool xic_array_is_declared_by(const xic_array *a, const tree *element);

/* Asks for room for `count` elements in memory order, from `element` on. */
void xic_array_reserve(job *j, xic_array *a, const tree *element, size_t count);

/* Fixes the size, and returns the array as it starts: all zeros. */
const value *xic_array_open(builder *b, xic_array *a);

/* ---- Using it. A position is an i64 in memory order. ---- */

/* Out of range, the result is arbitrary. */
ir_ref xic_array_read(builder *b, xic_array *a, ir_ref position);

/* Stores `x` where `condition` holds, which it must not if the position is out of range. */
void xic_array_write(builder *b, xic_array *a, ir_ref condition, ir_ref position, ir_ref x);

/* All that it holds by now. */
const value *xic_array_contents(builder *b, xic_array *a);

#endif
