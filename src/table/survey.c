/* Settles the type and the decimal mark of each column, from the first rows. */
#include "table/cell.h"
#include "table/layout.h"

#include <stdlib.h>

/* Counts of cells. */
typedef struct evidence {
    size_t numbers, integers, truths, texts;
    size_t amounts;        /* texts such as $5 and 5% */
    size_t points, commas; /* that are numbers under that decimal mark alone */
    size_t grouped;        /* of those, with a point or comma between thousands */
    size_t with_commas, with_groups, padded, beyond_f64;
} evidence;

static void weigh_number(evidence *seen, slice cell, const plain_number *plain, bool certain) {
    const char *digits = plain->text + (*plain->text == '-');
    seen->numbers++;
    seen->integers += plain->integral;
    seen->grouped += certain && plain->groups;
    seen->with_groups += plain->groups > 0;
    seen->with_commas += memchr(cell.begin, ',', slice_size(cell)) != NULL;
    seen->padded += plain->integral && digits[0] == '0' && digits[1];
    seen->beyond_f64 += plain_exceeds_f64(plain);
}

static bool is_amount(slice cell) {
    static const char *const signs[] = {"$", "%", "\u20ac", "\u00a3", "\u00a5"};
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (slice_skip(&cell, signs[i]) || slice_chop(&cell, signs[i]))
            return cell_is_number(slice_trim(cell));
    return false;
}

static void weigh(evidence *seen, slice cell, const csv_options *options) {
    plain_number point, comma;
    bool truth;
    if (cell_is_missing(cell, &options->missing_words))
        return;
    const bool as_point = cell_respell(cell, '.', &point),
               as_comma = cell_respell(cell, ',', &comma);
    seen->points += as_point && !as_comma;
    seen->commas += as_comma && !as_point;
    if (as_point || as_comma) {
        weigh_number(seen, cell, as_point ? &point : &comma, as_point != as_comma);
    } else if (cell_truth(cell, &truth)) {
        seen->truths++;
    } else {
        seen->texts++;
        seen->amounts += is_amount(cell);
    }
}

static void choose_type(csv_column *column, const evidence *seen) {
    column->truths = seen->truths > seen->numbers;
    column->some_numbers = seen->numbers || seen->amounts;
    column->padded = seen->padded > 0;
    if (seen->texts > seen->numbers + seen->truths)
        column->type = FJIT_STRING;
    else if (seen->beyond_f64 && seen->integers == seen->numbers)
        column->type = FJIT_I64;
    else
        column->type = FJIT_F64;
}

/* A column speaks for itself if it can. Then the other columns do, and last the delimiter. */
static void choose_mark(const csv_reader *reader, csv_column *column, const evidence *own,
                        const evidence *all) {
    const evidence *seen = own->points || own->commas ? own : all;
    const char delimiter = reader->syntax.delimiter;
    if (reader->options->decimal_mark) {
        column->mark = reader->options->decimal_mark;
        column->certainty = MARK_CERTAIN;
    } else if (seen == own || !all->points != !all->commas) {
        column->mark = seen->commas > seen->points ? ',' : '.';
        column->certainty = seen->grouped ? MARK_CERTAIN : MARK_SHOWN;
    } else {
        column->mark = delimiter == ';' ? ',' : '.';
        column->certainty = delimiter == ','   ? MARK_SHOWN
                            : delimiter == ';' ? MARK_DOUBTFUL
                                               : MARK_LIKELY;
    }
    column->local_numbers = !own->texts && column->certainty <= MARK_SHOWN &&
                            (own->with_commas || own->with_groups ||
                             (column->mark == ',' && own->integers < own->numbers));
}

static void gather(csv_reader *reader, slice rows, evidence *seen) {
    buffer text = {0};
    csv_index index = {0};
    buffer_append(&text, rows.begin, slice_size(rows));
    text_repair(&text);
    csv_scan(&index, &text, reader->syntax);
    for (size_t i = 0; i < index.records; i++) {
        const csv_record record = csv_record_at(&index, i);
        if (record.count != reader->column_count && starts_comment(csv_field(record, 0)))
            continue;
        for (size_t k = 0; k < reader->column_count && k < record.count; k++)
            weigh(&seen[k], csv_field_bare(csv_field(record, k)), reader->options);
    }
    reader->row_size = 1 + slice_size(rows) / (index.records ? index.records : 1);
    csv_index_free(&index);
    buffer_free(&text);
}

void csv_survey(csv_reader *reader, slice rows) {
    reader->column_count = reader->names.count;
    reader->columns = allocate(reader->column_count, sizeof *reader->columns);
    evidence *seen = allocate(reader->column_count, sizeof *seen), all = {0};
    gather(reader, rows, seen);
    for (size_t k = 0; k < reader->column_count; k++) {
        if (seen[k].texts) /* an address or a list may look like a number by chance */
            continue;
        all.points += seen[k].points;
        all.commas += seen[k].commas;
        all.grouped += seen[k].grouped;
    }
    for (size_t k = 0; k < reader->column_count; k++) {
        reader->columns[k].name = reader->names.items[k];
        choose_type(&reader->columns[k], &seen[k]);
        choose_mark(reader, &reader->columns[k], &seen[k], &all);
    }
    if (reader->column_count == 1 && all.commas && !reader->options->decimal_mark &&
        reader->syntax.delimiter != ',' && !reader->options->syntax.delimiter)
        remark_on(&reader->remarks, REMARK_DECIMAL_MARK, reader->lines,
                  ": the header has one name, so the commas from here on were read as decimal "
                  "marks; --decimal comma settles it");
    free(seen);
}
