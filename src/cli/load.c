/* Reads a constant from a file, which holds a .npy array, JSON, or CSV with no header. */
#include "cli/command.h"
#include "cli/constant.h"
#include "table/cell.h"

static bool from_npy(constant *c, source *input, fjit_error *error) {
    if (!npy_open(&c->file, input, error))
        return false;
    if (c->file.structured)
        return fail(error, "%s has named fields, so it can only be the table of fjit run",
                    c->file.name);
    const npy_view *view = c->file.views;
    c->value = (value){.type = view->type, .rank = view->rank};
    memcpy(c->value.extents, view->extents, sizeof view->extents);
    for (int axis = 1; axis < view->rank; axis++)
        if (!view->extents[axis])
            return fail(error, "the rows of %s are empty", c->file.name);
    return true;
}

static bool from_json_file(constant *c, source *input, fjit_error *error) {
    buffer text = {0};
    fjit_error cause;
    const bool read = source_read_text(input, &text, error) &&
                      (constant_from_json(c, buffer_text(&text), &cause) ||
                       fail(error, "%s is not usable: %s", source_name(input), cause.message));
    buffer_free(&text);
    return read;
}

/* Each cell has the type that its text suggests, as in a spreadsheet. */
static bool add_cell(constant *c, const csv_reader *reader, csv_chunk *chunk, size_t row,
                     size_t column) {
    const slice field = csv_field(csv_row(chunk, row), column), cell = csv_field_bare(field);
    plain_number plain;
    fjit_scalar item;
    bool truth;
    value scalar = {.type = FJIT_UNKNOWN, .data = &item};
    if (cell_respell(cell, reader->columns[column].mark, &plain)) {
        if (!csv_check_mark(reader, chunk, row, column, &plain))
            return false;
        scalar.type = plain.integral && plain_i64(&plain, &item.i64) ? FJIT_I64 : FJIT_F64;
        if (scalar.type == FJIT_F64)
            item.f64 = plain_f64(&plain);
    } else if (cell_truth(cell, &truth)) {
        scalar = (value){.type = FJIT_BOOL, .data = &truth};
    } else if (!cell_is_missing(cell, NULL)) {
        chunk->scratch.size = 0;
        csv_field_text(&chunk->scratch, field, reader->syntax);
        scalar.type = FJIT_STRING;
        item.string = buffer_text(&chunk->scratch);
    }
    constant_add(c, &scalar);
    return true;
}

static bool add_chunk(constant *c, csv_reader *reader, csv_chunk *chunk, fjit_error *error) {
    if (!csv_take(reader, chunk, error))
        return false;
    csv_parse(reader, chunk, NULL, 0);
    bool sound = true;
    for (size_t row = 0; sound && row < chunk->rows; row++)
        for (size_t column = 0; sound && column < reader->column_count; column++)
            sound = add_cell(c, reader, chunk, row, column);
    c->value.extents[0] += (int64_t)chunk->rows;
    return csv_settle(reader, chunk, error);
}

/* Whether a first row of text stands above some number. */
static bool seems_headed(const constant *c, size_t width) {
    const fjit_type *types = (const fjit_type *)c->element_types.data;
    bool has_text = false;
    for (size_t i = 0; i < c->element_types.size / sizeof *types; i++) {
        if (types[i] == FJIT_I64 || types[i] == FJIT_F64)
            return i >= width && has_text;
        has_text |= i < width && types[i] == FJIT_STRING;
    }
    return false;
}

static void note_doubts(const constant *c, const csv_reader *reader, size_t first_line) {
    for (remark_kind kind = REMARK_ERROR + 1; kind < REMARK_KINDS; kind++) {
        fjit_error remarked;
        if (!reader->remarks.of[kind].count)
            continue;
        csv_remark_message(reader, kind, &remarked);
        note("%s", remarked.message);
    }
    if (seems_headed(c, reader->column_count))
        note("%s, line %zu looks like a header, but was read as values; --skip %zu leaves it out",
             source_name(reader->input), first_line, first_line);
}

/* A grid's rows are numbered, so its empty ones count. */
static bool from_csv(constant *c, source *input, const options *all, fjit_error *error) {
    const csv_options *given = &all->csv;
    const csv_options form = {.encoding = given->encoding,
                              .syntax = given->syntax,
                              .decimal_mark = given->decimal_mark,
                              .has_skip = given->has_skip || c->is_grid,
                              .skip = given->skip,
                              .skip_footer = given->skip_footer,
                              .headerless = true,
                              .empty_rows = c->is_grid ? EMPTY_ROWS_KEEP : given->empty_rows};
    csv_reader reader;
    csv_chunk chunk = {0};
    bool read = csv_open(&reader, input, &form, error);
    const size_t first_line = reader.lines + 1;
    while (read && !reader.ended)
        read = add_chunk(c, &reader, &chunk, error);
    if (read && !c->is_grid && !all->quiet)
        note_doubts(c, &reader, first_line);
    c->value.rank = reader.column_count == 1 && !c->is_grid ? 1 : 2;
    c->value.extents[1] = (int64_t)reader.column_count;
    csv_chunk_free(&chunk);
    csv_close(&reader);
    return read && constant_finish(c, error);
}

bool constant_from_source(constant *c, source *input, const options *given, fjit_error *error) {
    enum { GLANCE = 256 };
    bool is_npy;
    slice start;
    if (!npy_recognise(input, &is_npy, error))
        return false;
    if (is_npy)
        return from_npy(c, input, error);
    if (!source_decode(input, given->csv.encoding, error) ||
        !source_peek(input, GLANCE, &start, error))
        return false;
    start = slice_trim(start);
    slice name = slice_of(source_name(input));
    return slice_skip(&start, "[") || slice_chop(&name, ".json") ? from_json_file(c, input, error)
                                                                 : from_csv(c, input, given, error);
}
