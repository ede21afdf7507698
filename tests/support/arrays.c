#include "support/arrays.h"

#include <inttypes.h>
#include <string.h>

#include "base/buffer.h"

enum { COLUMN_ROWS = 5, MOST_INPUTS = sizeof((test_formula){0}.inputs) / sizeof(test_array) };

static fjit_kernel *compile(const test_formula *formula, unsigned way, fjit_error *error) {
    buffer signature = {0};
    for (size_t k = 0; k < MOST_INPUTS && formula->inputs[k].name; k++) {
        const test_array *input = &formula->inputs[k];
        buffer_print(&signature, "%s%s%s: f64", k ? ", " : "", way & TEST_COLUMNS ? "" : "uniform ",
                     input->name);
        for (int d = 0; d < input->rank; d++) {
            buffer_add_text(&signature, d ? "," : "[");
            buffer_print(&signature, way & TEST_OPEN ? "*" : "%" PRId64, input->extents[d]);
        }
        buffer_add_text(&signature, input->rank ? "]" : "");
    }
    buffer_add_text(&signature, formula->single ? " -> f32" : "");
    fjit_options options = formula->options;
    options.size = sizeof options;
    fjit_kernel *kernel =
        fjit_compile(way & TEST_INTERPRETED ? test_interpreter() : test_engine(), formula->dialect,
                     formula->text, signature.bytes, &options, error);
    buffer_free(&signature);
    return kernel;
}

static const void *repeat(const void *row, size_t size, size_t rows) {
    char *memory = test_memory(rows, size);
    for (size_t k = 0; k < rows && size; k++)
        memcpy(memory + k * size, row, size);
    return memory;
}

static int64_t count_of(int rank, const int64_t *extents) {
    int64_t count = 1;
    for (int d = 0; d < rank; d++)
        count *= extents[d];
    return count;
}

static const void *make_input(const test_array *input, bool open, size_t rows) {
    size_t size = (size_t)count_of(input->rank, input->extents) * sizeof(double);
    if (!open)
        return repeat(input->elements, size, rows);
    fjit_array array = {.data = (void *)repeat(input->elements, size, 1)};
    memcpy(array.extents, input->extents, sizeof array.extents);
    return repeat(&array, sizeof array, rows);
}

static void read_outcome(test_outcome *out, const fjit_port *port, const void *row) {
    const fjit_array *array = row;
    out->rank = port->rank;
    memcpy(out->extents, port->open ? array->extents : port->extents, sizeof out->extents);
    out->count = count_of(out->rank, out->extents);
    out->elements = test_memory((size_t)out->count, sizeof(double));
    const void *elements = port->open ? array->data : row;
    for (int64_t k = 0; k < out->count; k++)
        out->elements[k] =
            port->type == FJIT_F32 ? ((const float *)elements)[k] : ((const double *)elements)[k];
}

test_outcome test_evaluate(const test_formula *formula, unsigned way) {
    enum { CAPACITY = 1 << 16 }; /* enough for one run, so that no impure call is repeated */
    test_outcome out = {0};
    fjit_kernel *kernel = compile(formula, way, &out.error);
    if (!kernel)
        return out;
    size_t rows = way & TEST_COLUMNS ? COLUMN_ROWS : 1;
    const void *inputs[MOST_INPUTS];
    for (size_t k = 0; k < fjit_input_count(kernel); k++)
        inputs[k] = make_input(&formula->inputs[k], fjit_input(kernel, k)->open, rows);
    const fjit_port *port = fjit_output(kernel, 0);
    void *output = test_memory(rows, port->row_bytes);
    for (size_t row = 0; port->open && row < rows; row++)
        ((fjit_array *)output)[row] =
            (fjit_array){test_memory(CAPACITY, sizeof(double)), .capacity = CAPACITY};
    if (fjit_run(kernel, rows, inputs, &output, &out.error) == FJIT_OK)
        read_outcome(&out, port, (char *)output + (rows - 1) * port->row_bytes);
    fjit_kernel_release(kernel);
    return out;
}

static void expect_elements(const test_formula *formula, unsigned way, const test_outcome *got,
                            int64_t count, const double *wanted) {
    cr_assert(got->error.code == FJIT_OK, "%.80s, way %u: %s", formula->text, way,
              got->error.message);
    cr_assert(got->count == count, "%.80s, way %u: %" PRId64 " elements, not %" PRId64,
              formula->text, way, got->count, count);
    for (int64_t k = 0; k < count; k++)
        if (!test_same_bits(got->elements[k], wanted[k]))
            cr_assert_fail("%.80s, way %u: element %" PRId64 " is %.17g, not %.17g", formula->text,
                           way, k, got->elements[k], wanted[k]);
}

test_outcome test_every_way(const test_formula *formula) {
    static const unsigned ways[] = {TEST_COLUMNS, TEST_OPEN,
                                    TEST_INTERPRETED | TEST_OPEN | TEST_COLUMNS};
    test_outcome first = test_evaluate(formula, TEST_INTERPRETED);
    cr_assert(first.error.code == FJIT_OK, "%.80s: %s", formula->text, first.error.message);
    for (size_t k = 0; k < sizeof ways / sizeof *ways; k++) {
        test_outcome other = test_evaluate(formula, ways[k]);
        expect_elements(formula, ways[k], &other, first.count, first.elements);
    }
    return first;
}

void test_elements(const test_formula *formula, int64_t count, const double *wanted) {
    test_outcome got = test_every_way(formula);
    expect_elements(formula, TEST_INTERPRETED, &got, count, wanted);
}

void test_bad_shape(const test_formula *formula, const char *words, fjit_fault fault) {
    fjit_error fixed = test_evaluate(formula, 0).error,
               open = test_evaluate(formula, TEST_OPEN).error;
    cr_expect(fixed.code == FJIT_ERROR_TYPE && strstr(fixed.message, words), "%s: %s",
              formula->text, fixed.message);
    cr_expect(open.code == FJIT_ERROR_ROW && open.fault == fault, "%s: %s", formula->text,
              open.message);
}

double *test_numbers(int64_t count, uint64_t seed) {
    double *numbers = test_memory((size_t)count, sizeof *numbers);
    for (int64_t k = 0; k < count; k++)
        numbers[k] = test_between(&seed, -1, 1);
    return numbers;
}

static void note(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    test_log *log = context;
    log->arguments[log->count++ % (sizeof log->arguments / sizeof(double))] = arguments[0].f64;
    *result = arguments[0];
}

fjit_library *test_library(test_log *log, const char *const *definitions) {
    static fjit_library *volatile kept[256]; /* within a leak checker's sight */
    static size_t count;
    cr_assert(count < sizeof kept / sizeof *kept);
    fjit_library *library = kept[count++] = fjit_library_new(NULL);
    fjit_host_function noter = {sizeof noter, "note", "f64 -> f64", note, .context = log};
    cr_assert(!log || fjit_library_add_function(library, &noter, NULL) == FJIT_OK);
    for (; definitions && *definitions; definitions++)
        cr_assert(fjit_library_add_definition(library, *definitions, NULL) == FJIT_OK);
    return library;
}
