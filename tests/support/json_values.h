/* The JSON values of a case, as a signature and as memory, and a result back as JSON. */
#ifndef FJIT_TESTS_JSON_VALUES_H
#define FJIT_TESTS_JSON_VALUES_H

#include <json-c/json.h>

#include "base/buffer.h"

/* Appends the type as a signature spells it. False if no signature can: a ragged array, say. */
bool json_write_type(buffer *signature, json_object *given, bool open);

/* Appends the value's elements as `port` holds them. Strings point into `given`. */
void json_write_elements(buffer *out, json_object *given, const fjit_port *port);

/* The extents of nested arrays. Returns the rank. */
int json_extents(json_object *given, int64_t extents[FJIT_MAX_RANK]);

/* One row of an output. An array of one element is a scalar. Frees the row's strings. */
json_object *json_read_row(const fjit_port *port, const void *row);

/* To a relative 1e-12. With `typed`, bools, integers and floats are told apart. */
bool json_agrees(json_object *got, json_object *wanted, bool typed);

#endif
