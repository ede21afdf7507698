/* .npy files of every numeric type, order and version. */
#include "table/npy.h"
#include "table/scratch.h"
#include "table/sink.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>

static npy_file file;
static buffer room;
static fjit_error error;

TestSuite(npy, .init = scratch_enter, .fini = scratch_leave);

static bool open_array(void) {
    npy_close(&file);
    source *input = source_open("a.npy", &error);
    bool is_npy = false;
    cr_assert(input && npy_recognise(input, &is_npy, &error) && is_npy);
    const bool opened = npy_open(&file, input, &error);
    source_close(input);
    return opened;
}

static void expect_rows(const npy_view *view, size_t first, size_t count, const void *wanted,
                        size_t size) {
    cr_expect_arr_eq(npy_rows(view, first, count, &room), wanted, size, "%c%zu", view->kind,
                     view->item_size);
}

typedef struct conversion {
    const char *code;
    const void *stored;
    size_t stored_size;
    fjit_type type;
    const void *wanted;
    size_t wanted_size;
} conversion;

/* Each array has two elements. */
static void check_conversion(const conversion *c, int version, bool swapped) {
    const bool little = (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) != swapped;
    const size_t unit = c->stored_size / (*c->code == 'c' ? 4 : 2);
    char dictionary[100], bytes[64];
    for (size_t i = 0; i < c->stored_size; i++)
        bytes[i] = ((const char *)c->stored)[swapped ? i ^ (unit - 1) : i];
    snprintf(dictionary, sizeof dictionary,
             "{'descr': '%c%s', 'fortran_order': False, 'shape': (2,), }", little ? '<' : '>',
             c->code);
    write_npy("a.npy", version, dictionary, bytes, c->stored_size);
    cr_assert(open_array(), "%s", error.message);
    cr_expect_eq(file.views->type, c->type, "%s", c->code);
    expect_rows(file.views, 0, 2, c->wanted, c->wanted_size);
}

#define ARRAY(type, ...) (type[]){__VA_ARGS__}, sizeof((type[]){__VA_ARGS__})

Test(npy, every_numeric_type_in_either_byte_order_and_each_version) {
    const conversion conversions[] = {
        {"b1", ARRAY(uint8_t, 0, 1), FJIT_BOOL, ARRAY(uint8_t, 0, 1)},
        {"i1", ARRAY(int8_t, -128, 127), FJIT_I32, ARRAY(int32_t, -128, 127)},
        {"u1", ARRAY(uint8_t, 1, 255), FJIT_I32, ARRAY(int32_t, 1, 255)},
        {"i2", ARRAY(int16_t, -300, 2), FJIT_I32, ARRAY(int32_t, -300, 2)},
        {"u2", ARRAY(uint16_t, 65000, 2), FJIT_I32, ARRAY(int32_t, 65000, 2)},
        {"i4", ARRAY(int32_t, INT32_MIN, 2), FJIT_I32, ARRAY(int32_t, INT32_MIN, 2)},
        {"u4", ARRAY(uint32_t, UINT32_MAX, 2), FJIT_I64, ARRAY(int64_t, UINT32_MAX, 2)},
        {"i8", ARRAY(int64_t, INT64_MAX, -2), FJIT_I64, ARRAY(int64_t, INT64_MAX, -2)},
        {"u8", ARRAY(uint64_t, INT64_MAX, 2), FJIT_I64, ARRAY(int64_t, INT64_MAX, 2)},
        {"u8", ARRAY(uint64_t, 2, UINT64_MAX), FJIT_F64, ARRAY(double, 2, 0x1p64)},
        {"f2", ARRAY(uint16_t, 0xbe00, 0x0001), FJIT_F32, ARRAY(float, -1.5F, 0x1p-24F)},
        {"f2", ARRAY(uint16_t, 0x7bff, 0xfc00), FJIT_F32, ARRAY(float, 65504, -INFINITY)},
        {"f4", ARRAY(float, 0.1F, -2), FJIT_F32, ARRAY(float, 0.1F, -2)},
        {"f8", ARRAY(double, 0.1, -2), FJIT_F64, ARRAY(double, 0.1, -2)},
        {"f16", ARRAY(long double, 0.1L, -2), FJIT_F64, ARRAY(double, 0.1, -2)},
        {"c8", ARRAY(float, 1, 2, 3, 4), FJIT_COMPLEX, ARRAY(double, 1, 2, 3, 4)},
        {"c16", ARRAY(double, 1, 2, 3, 4), FJIT_COMPLEX, ARRAY(double, 1, 2, 3, 4)},
        {"c32", ARRAY(long double, 1, 2, 3, 4), FJIT_COMPLEX, ARRAY(double, 1, 2, 3, 4)},
    };
    for (size_t i = 0; i < COUNT_OF(conversions); i++)
        for (int form = 0; form < 6; form++)
            check_conversion(&conversions[i], 1 + form / 2, form % 2);
}

Test(npy, fortran_order) {
    write_npy("a.npy", 1, "{'descr': '=f8', 'fortran_order': True, 'shape': (2, 2, 2)}",
              ARRAY(double, 1, 5, 3, 7, 2, 6, 4, 8));
    cr_assert(open_array());
    expect_rows(file.views, 0, 2, ARRAY(double, 1, 2, 3, 4, 5, 6, 7, 8));
    expect_rows(file.views, 1, 1, ARRAY(double, 5, 6, 7, 8));
}

Test(npy, a_column_of_a_matrix_in_gzip) {
    write_npy("a.npy", 1, "{\"shape\": (3L, 2L), \"fortran_order\": False, \"descr\": \"=f8\"}",
              ARRAY(double, 1, 2, 3, 4, 5, 6));
    const slice plain = read_bytes("a.npy");
    buffer_append(&room, plain.begin, slice_size(plain));
    cr_assert(gzip_compress(&room, &error));
    write_bytes("a.npy", buffer_slice(&room));
    cr_assert(open_array());
    const npy_view second = npy_column(file.views, 1);
    expect_rows(&second, 1, 2, ARRAY(double, 4, 6));
}

Test(npy, fields_that_were_written_read_back) {
    const npy_field fields[] = {{"it's \u00e9", FJIT_BOOL, 0, NULL},
                                {"v", FJIT_F64, 1, (int64_t[]){2}}};
    buffer out = {0};
    npy_write_header(&out, fields, 2, INT64_MAX);
    const size_t header_size = out.size;
    out.size = 0;
    npy_write_header(&out, fields, 2, 2);
    cr_assert(out.size == header_size && out.size % 64 == 0);
    for (int row = 0; row < 2; row++) {
        buffer_put(&out, (char)row);
        buffer_append(&out, ARRAY(double, row, 0.5));
    }
    write_bytes("a.npy", buffer_slice(&out));
    buffer_free(&out);
    cr_assert(open_array() && file.view_count == 2);
    cr_expect_str_eq(file.views[0].name, fields[0].name);
    expect_rows(&file.views[0], 0, 2, ARRAY(uint8_t, 0, 1));
    expect_rows(&file.views[1], 0, 2, ARRAY(double, 0, 0.5, 1, 0.5));
}

Test(npy, damage_is_refused) {
    static const char *const cases[][2] = {
        {"{'descr': '<f8', 'fortran_order': False, 'shape': (2,)}", "it has 8 of its 16 bytes"},
        {"{'descr': '<f8', 'fortran_order': False, 'shape': (4294967296, 4294967296)}", "damaged"},
        {"{'descr': '<f8', 'fortran_order': False, 'shape': (-1,)}", "damaged"},
        {"{'descr': '<f8', 'shape': (1,)}", "damaged"},
        {"{'descr': [('a', [('b', '<f8')])], 'fortran_order': False, 'shape': (1,)}", "nested"},
        {"{'descr': '<f8", "damaged"},
        {"{'descr': '|O', 'fortran_order': False, 'shape': (1,)}", "no numbers"},
        {"{'descr': '<U2', 'fortran_order': False, 'shape': (1,)}", "no numbers"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_npy("a.npy", 1, cases[i][0], ARRAY(double, 1));
        cr_assert_not(open_array(), "%s", cases[i][0]);
        assert_contains(error.message, cases[i][1]);
    }
    write_npy("a.npy", 4, cases[0][0], ARRAY(double, 1, 2));
    cr_assert_not(open_array());
    assert_contains(error.message, "version 4");
}
