#include "support/json_values.h"

#include <math.h>
#include <string.h>

static bool is_array(json_object *given) {
    return json_object_is_type(given, json_type_array);
}

static double member(json_object *given, const char *name) {
    return json_object_get_double(json_object_object_get(given, name));
}

static fjit_type type_of(json_object *given) {
    switch (json_object_get_type(given)) {
    case json_type_boolean: return FJIT_BOOL;
    case json_type_int: return FJIT_I64;
    case json_type_double: return FJIT_F64;
    case json_type_string: return FJIT_STRING;
    case json_type_object: return json_object_object_get(given, "re") ? FJIT_COMPLEX : FJIT_HANDLE;
    default: return FJIT_UNKNOWN;
    }
}

int json_extents(json_object *given, int64_t extents[FJIT_MAX_RANK]) {
    int rank = 0;
    for (; is_array(given); given = json_object_array_get_idx(given, 0))
        extents[rank++] = (int64_t)json_object_array_length(given);
    return rank;
}

/* Writes the mixed form, and collects the set of types. False if the array is ragged or empty. */
static bool write_layout(buffer *out, json_object *given, const int64_t *extents, int rank,
                         unsigned *types) {
    if (!rank) {
        *types |= 1U << type_of(given);
        buffer_add_text(out, fjit_type_name(type_of(given)));
        return !is_array(given);
    }
    bool regular =
        is_array(given) && extents[0] > 0 && (int64_t)json_object_array_length(given) == extents[0];
    for (int64_t k = 0; regular && k < extents[0]; k++) {
        buffer_add_text(out, k ? "," : "[");
        regular = write_layout(out, json_object_array_get_idx(given, (size_t)k), extents + 1,
                               rank - 1, types);
    }
    buffer_add_text(out, "]");
    return regular;
}

bool json_write_type(buffer *signature, json_object *given, bool open) {
    int64_t extents[FJIT_MAX_RANK];
    int rank = json_extents(given, extents);
    unsigned types = 0;
    size_t start = signature->size;
    if (!write_layout(signature, given, extents, rank, &types))
        return false;
    if (!rank || (types & (types - 1)) || types == 1U << FJIT_UNKNOWN)
        return true;
    signature->size = start;
    buffer_add_text(signature, fjit_type_name((fjit_type)__builtin_ctz(types)));
    for (int d = 0; d < rank; d++) {
        buffer_add_text(signature, d ? "," : "[");
        if (open)
            buffer_add_text(signature, "*");
        else
            buffer_print(signature, "%lld", (long long)extents[d]);
    }
    buffer_add_text(signature, "]");
    return true;
}

void json_write_elements(buffer *out, json_object *given, const fjit_port *port) {
    if (is_array(given)) {
        for (size_t k = 0; k < json_object_array_length(given); k++)
            json_write_elements(out, json_object_array_get_idx(given, k), port);
        return;
    }
    fjit_scalar parts[2] = {{.i64 = 0}};
    switch (type_of(given)) {
    case FJIT_F64: parts[0].f64 = json_object_get_double(given); break;
    case FJIT_STRING: parts[0].string = json_object_get_string(given); break;
    case FJIT_HANDLE:
        parts[0].i64 = json_object_get_int64(json_object_object_get(given, "handle"));
        break;
    case FJIT_COMPLEX:
        parts[0].f64 = member(given, "re"), parts[1].f64 = member(given, "im");
        break;
    default: parts[0].i64 = json_object_get_int64(given);
    }
    buffer_add(out, parts, fjit_type_size(port->type));
}

static json_object *read_element(const fjit_port *port, const char *data, int64_t k) {
    fjit_scalar parts[2] = {{.i64 = 0}};
    memcpy(parts, data + (size_t)k * fjit_type_size(port->type), fjit_type_size(port->type));
    json_object *read = NULL;
    switch (port->element_types ? port->element_types[k] : port->type) {
    case FJIT_F64: return json_object_new_double(parts[0].f64);
    case FJIT_I64: return json_object_new_int64(parts[0].i64);
    case FJIT_BOOL: return json_object_new_boolean(parts[0].i64 != 0);
    case FJIT_STRING:
        read = json_object_new_string(parts[0].string);
        fjit_text_free((char *)parts[0].string);
        return read;
    case FJIT_HANDLE:
        read = json_object_new_object();
        json_object_object_add(read, "handle", json_object_new_int64(parts[0].i64));
        return read;
    case FJIT_COMPLEX:
        read = json_object_new_object();
        json_object_object_add(read, "re", json_object_new_double(parts[0].f64));
        json_object_object_add(read, "im", json_object_new_double(parts[1].f64));
        return read;
    default: return NULL;
    }
}

static json_object *read_array(const fjit_port *port, const char *data, const int64_t *extents,
                               int rank, int64_t first) {
    if (!rank)
        return read_element(port, data, first);
    json_object *array = json_object_new_array();
    for (int64_t k = 0; k < extents[0]; k++)
        json_object_array_add(
            array, read_array(port, data, extents + 1, rank - 1, first * extents[0] + k));
    return array;
}

json_object *json_read_row(const fjit_port *port, const void *row) {
    const fjit_array *array = row;
    const int64_t *extents = port->open ? array->extents : port->extents;
    int64_t count = 1;
    for (int d = 0; d < port->rank; d++)
        count *= extents[d];
    return read_array(port, port->open ? array->data : row, extents, count == 1 ? 0 : port->rank,
                      0);
}

static bool is_close(double got, double wanted, double scale) {
    return isfinite(wanted) ? fabs(got - wanted) <= (scale > 0 ? 1e-12 * scale : 1e-15)
           : isnan(wanted)  ? isnan(got)
                            : got == wanted;
}

bool json_agrees(json_object *got, json_object *wanted, bool typed) {
    if (is_array(got) || is_array(wanted)) {
        bool same = is_array(got) && is_array(wanted) &&
                    json_object_array_length(got) == json_object_array_length(wanted);
        for (size_t k = 0; same && k < json_object_array_length(got); k++)
            same = json_agrees(json_object_array_get_idx(got, k),
                               json_object_array_get_idx(wanted, k), typed);
        return same;
    }
    if (type_of(got) == FJIT_F64 &&
        (type_of(wanted) == FJIT_F64 || (!typed && type_of(wanted) == FJIT_I64)))
        return is_close(json_object_get_double(got), json_object_get_double(wanted),
                        fabs(json_object_get_double(wanted)));
    if (type_of(got) != FJIT_COMPLEX || type_of(wanted) != FJIT_COMPLEX)
        return json_object_equal(got, wanted);
    double re = member(wanted, "re"), im = member(wanted, "im"), size = hypot(re, im);
    return is_close(member(got, "re"), re, isfinite(size) ? size : fabs(re)) &&
           is_close(member(got, "im"), im, isfinite(size) ? size : fabs(im));
}
