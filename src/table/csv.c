/* Opens delimited text, and cuts it into chunks of whole records. */
#include "table/layout.h"

#include <stdlib.h>

enum { SAMPLE_SIZE = 1 << 18, CHUNK_SIZE = 1 << 18, LONGEST_RECORD = 1 << 25, FEWEST_LINES = 100 };

/* Whole lines from the start of the file: enough to show the rows, however long the preamble. */
static bool peek_sample(source *input, size_t lines, slice *sample, fjit_error *error) {
    for (size_t size = SAMPLE_SIZE;; size *= 2) {
        if (!source_peek(input, size, sample, error))
            return false;
        if (slice_size(*sample) < size)
            return true;
        while (sample->end > sample->begin && !is_line_end(sample->end[-1]))
            sample->end--;
        if (size >= LONGEST_RECORD && sample->begin == sample->end)
            return fail(error, "%s has no line end in its first %d MiB", source_name(input),
                        LONGEST_RECORD >> 20);
        if (size >= LONGEST_RECORD || slice_count_line_ends(*sample) >= lines + FEWEST_LINES)
            return true;
    }
}

static void remark_on_header_encoding(csv_reader *reader, slice header) {
    buffer text = {0};
    buffer_append(&text, header.begin, slice_size(header));
    const size_t stray = text_repair(&text);
    if (stray != SIZE_MAX)
        csv_remark_on_encoding(&reader->remarks, (slice){text.data, text.data + stray});
    buffer_free(&text);
}

bool csv_open(csv_reader *reader, source *input, const csv_options *options, fjit_error *error) {
    *reader = (csv_reader){.input = input, .options = options, .chunk_size = CHUNK_SIZE};
    slice sample;
    if (!source_decode(input, options->encoding, error) ||
        !peek_sample(input, options->skip, &sample, error) ||
        !csv_find_layout(reader, sample, error) ||
        !peek_sample(input, reader->lines, &sample, error))
        return false;
    slice rows = sample;
    for (size_t i = 0; i < reader->lines; i++)
        slice_take_line(&rows);
    remark_on_header_encoding(reader, (slice){sample.begin, rows.begin});
    csv_survey(reader, rows);
    source_skip(input, (size_t)(rows.begin - sample.begin));
    return true;
}

void csv_close(csv_reader *reader) {
    text_list_free(&reader->names);
    buffer_free(&reader->carried);
    free(reader->columns);
}

/* The size of `text` without its last `lines` lines that hold something, and without the empty
 * rows that would then end it. */
static size_t size_without_last(const csv_reader *reader, buffer *text, size_t lines) {
    const slice all = buffer_slice(text);
    slice rest = {all.end, all.end};
    for (size_t dropped = 0; rest.begin > all.begin; dropped++) {
        while (rest.begin > all.begin &&
               ((unsigned char)rest.begin[-1] <= ' ' || rest.begin[-1] == reader->syntax.delimiter))
            rest.begin--;
        if (dropped == lines)
            break;
        while (rest.begin > all.begin && !is_line_end(rest.begin[-1]))
            rest.begin--;
    }
    if (rest.begin > all.begin)
        slice_take_line(&rest);
    return (size_t)(rest.begin - all.begin);
}

/* A chunk leaves behind whatever might turn out to be the end of the file. */
bool csv_take(csv_reader *reader, csv_chunk *chunk, fjit_error *error) {
    const csv_options *options = reader->options;
    buffer *text = &chunk->text;
    text->size = 0;
    buffer_append(text, reader->carried.data, reader->carried.size);
    size_t size = 0;
    for (size_t wanted = reader->chunk_size; !size && !reader->ended; wanted *= 2) {
        const size_t before = text->size;
        if (!source_read(reader->input, wanted, text, error))
            return false;
        reader->ended = text->size - before < wanted;
        size = size_without_last(reader, text, options->skip_footer + !reader->ended);
        if (!reader->ended && text->size < LONGEST_RECORD)
            size = csv_whole_records(text, size, reader->syntax);
        else if (!reader->ended && !size)
            return fail(error, "%s has no end of a row in %d MiB of text",
                        source_name(reader->input), LONGEST_RECORD >> 20);
    }
    if (reader->ended && options->empty_rows == EMPTY_ROWS_KEEP && !options->skip_footer)
        size = text->size;
    reader->carried.size = 0;
    buffer_append(&reader->carried, text->data + size, text->size - size);
    text->size = size;
    chunk->first = !reader->started;
    chunk->last = reader->ended;
    reader->started = true;
    return true;
}

bool csv_settle(csv_reader *reader, const csv_chunk *chunk, fjit_error *error) {
    remarks_add(&reader->remarks, &chunk->remarks, reader->lines);
    reader->lines += chunk->index.lines;
    if (!reader->remarks.of[REMARK_ERROR].count)
        return true;
    csv_remark_message(reader, REMARK_ERROR, error);
    return false;
}

void csv_remark_message(const csv_reader *reader, remark_kind kind, fjit_error *message) {
    buffer place = {0};
    buffer_print(&place, "%s, line", source_name(reader->input));
    remark_message(&reader->remarks, kind, buffer_text(&place), message);
    buffer_free(&place);
}

void csv_remark_on_encoding(remarks *all, slice before) {
    remark_on(all, REMARK_ENCODING, slice_count_line_ends(before),
              " is not UTF-8, and was read as Windows-1252; --encoding settles it");
}

void csv_chunk_free(csv_chunk *chunk) {
    for (size_t i = 0; i < chunk->value_count; i++)
        buffer_free(&chunk->values[i]);
    free(chunk->values);
    buffer_free(&chunk->text);
    buffer_free(&chunk->row_records);
    buffer_free(&chunk->row_gaps);
    buffer_free(&chunk->strings);
    buffer_free(&chunk->scratch);
    csv_index_free(&chunk->index);
}
