/* Reads a constant from JSON, with json-c. */
#include "cli/constant.h"
#include "table/cell.h"

#include <json.h>
#include <limits.h>

static const char *end_of_string(const char *at) {
    for (at++; *at && *at != '"'; at++)
        at += *at == '\\' && at[1];
    return at + (*at == '"');
}

/* json-c clamps an integer that is too large, and drops the sign of -0. Both become floats. */
static void protect_integers(const char *text, buffer *out) {
    while (*text) {
        const size_t digits = strspn(text, "-+.eE0123456789");
        const slice token = {text,
                             *text == '"' ? end_of_string(text) : text + (digits ? digits : 1)};
        plain_number plain;
        int64_t integer;
        buffer_append(out, token.begin, slice_size(token));
        const bool whole =
            digits && strspn(text, "-0123456789") == digits && is_digit(token.end[-1]);
        if (whole && (!cell_respell(token, '.', &plain) || !plain_i64(&plain, &integer) ||
                      slice_is(token, "-0")))
            buffer_append(out, ".0", 2);
        text = token.end;
    }
}

static bool is_number(const json_object *node) {
    return json_object_is_type(node, json_type_int) || json_object_is_type(node, json_type_double);
}

static bool add_object(constant *c, const json_object *node, fjit_error *error) {
    const json_object *re = json_object_object_get(node, "re"),
                      *im = json_object_object_get(node, "im");
    const json_object *handle = json_object_object_get(node, "handle");
    const int size = json_object_object_length(node);
    if (size == 2 && is_number(re) && is_number(im)) {
        const double parts[] = {json_object_get_double(re), json_object_get_double(im)};
        constant_add(c, &(value){.type = FJIT_COMPLEX, .data = parts});
    } else if (size == 1 && json_object_is_type(handle, json_type_int)) {
        constant_add(
            c, &(value){.type = FJIT_HANDLE, .data = &(int64_t){json_object_get_int64(handle)}});
    } else {
        return fail(error, "an object must be {\"re\": 1, \"im\": 2} or {\"handle\": 7}");
    }
    return true;
}

static bool add_scalar(constant *c, json_object *node, fjit_error *error) {
    fjit_scalar item = {0};
    bool truth = false;
    value scalar = {.type = FJIT_UNKNOWN, .data = &item};
    switch (json_object_get_type(node)) {
    case json_type_object: return add_object(c, node, error);
    case json_type_boolean:
        truth = json_object_get_boolean(node);
        scalar = (value){.type = FJIT_BOOL, .data = &truth};
        break;
    case json_type_int:
        scalar.type = FJIT_I64;
        item.i64 = json_object_get_int64(node);
        break;
    case json_type_double:
        scalar.type = FJIT_F64;
        item.f64 = json_object_get_double(node);
        break;
    case json_type_string:
        scalar.type = FJIT_STRING;
        item.string = json_object_get_string(node);
        if (strlen(item.string) != (size_t)json_object_get_string_len(node))
            return fail(error, "a string cannot hold a zero byte");
        break;
    default: break;
    }
    constant_add(c, &scalar);
    return true;
}

/* A grid's short rows end in unknown cells. */
static bool add_elements(constant *c, json_object *node, int axis, fjit_error *error) {
    const bool is_list = json_object_is_type(node, json_type_array);
    if (axis == c->value.rank && !is_list)
        return add_scalar(c, node, error);
    if (axis == c->value.rank || !is_list ||
        (json_object_array_length(node) != (size_t)c->value.extents[axis] && !c->is_grid))
        return fail(error, "the rows of an array must all have one length");
    for (size_t i = 0; i < (size_t)c->value.extents[axis]; i++)
        if (!add_elements(c, json_object_array_get_idx(node, i), axis + 1, error))
            return false;
    return true;
}

static bool find_shape(constant *c, const json_object *root, fjit_error *error) {
    value *shape = &c->value;
    for (const json_object *node = root; json_object_is_type(node, json_type_array);
         node = json_object_array_get_idx(node, 0)) {
        if (shape->rank == (c->is_grid ? 2 : FJIT_MAX_RANK))
            return fail(error, "it has over %d axes", shape->rank);
        shape->extents[shape->rank++] = (int64_t)json_object_array_length(node);
    }
    for (int64_t i = 0; c->is_grid && shape->rank == 2 && i < shape->extents[0]; i++) {
        const json_object *row = json_object_array_get_idx(root, (size_t)i);
        if (json_object_is_type(row, json_type_array) &&
            (int64_t)json_object_array_length(row) > shape->extents[1])
            shape->extents[1] = (int64_t)json_object_array_length(row);
    }
    return true;
}

static bool parse(const char *text, json_object **root, fjit_error *error) {
    buffer safe = {0};
    protect_integers(text, &safe);
    json_tokener *tokener = safe.size < INT_MAX ? json_tokener_new() : NULL;
    enum json_tokener_error problem = json_tokener_error_size;
    if (tokener) {
        json_tokener_set_flags(tokener, JSON_TOKENER_STRICT | JSON_TOKENER_VALIDATE_UTF8);
        *root = json_tokener_parse_ex(tokener, buffer_text(&safe), (int)safe.size + 1);
        problem = json_tokener_get_error(tokener);
        json_tokener_free(tokener);
    }
    buffer_free(&safe);
    return problem == json_tokener_success ||
           fail(error, "it is not JSON (%s); text needs double quotes, as in name='\"text\"'",
                json_tokener_error_desc(problem));
}

/* People also write .5, +2, 007 and inf. */
static bool add_bare_number(constant *c, slice text) {
    plain_number plain;
    fjit_scalar number;
    if (!cell_respell(text, '.', &plain) || plain.groups ||
        !(is_digit(text.end[-1]) || is_one_of(text.end[-1], ".fy")))
        return false;
    const bool whole = plain.integral && plain_i64(&plain, &number.i64) && !slice_is(text, "-0");
    if (!whole)
        number.f64 = plain_f64(&plain);
    constant_add(c, &(value){.type = whole ? FJIT_I64 : FJIT_F64, .data = &number});
    return true;
}

bool constant_from_json(constant *c, const char *text, fjit_error *error) {
    json_object *root = NULL;
    const bool read = add_bare_number(c, slice_trim(slice_of(text))) ||
                      (parse(text, &root, error) && find_shape(c, root, error) &&
                       add_elements(c, root, 0, error));
    json_object_put(root);
    return read && constant_finish(c, error);
}
