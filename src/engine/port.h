/* Values on their way in from a caller's memory, and out to it. */
#ifndef FJIT_ENGINE_PORT_H
#define FJIT_ENGINE_PORT_H

#include "engine/signature.h"

/* Where a row's value lies: it is record `index` of the `count` at `address`. */
typedef struct place {
    ir_ref address, count, index;
} place;

place place_alone(builder *b, ir_ref address);

const value *port_read(builder *b, const fjit_port *port, place from);
fjit_port port_describe(builder *b, const char *name, const value *v);

/* What is written for a scalar: NaN, 0 or NULL if the row has failed, and a copy of a string. */
scalar port_export(builder *b, scalar s);

/* Keeps the stores as effects, and fails the row if an open result has no room. Returns whether the
 * result may be written over an input of its own size. */
bool port_write(builder *b, const fjit_port *port, const value *v, place to);

#endif
