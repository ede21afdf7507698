#include "dialect/library.h"

#include <string.h>

void library_append(buffer *records, library_record record, const char *text, const double *x,
                    const double *y) {
    static const char zeros[sizeof(double)];
    size_t length = strlen(text), padding = sizeof zeros - length % sizeof zeros;
    size_t point_bytes = record.point_count * sizeof(double);
    record.size = sizeof record + 2 * point_bytes + length + padding;
    buffer_add(records, &record, sizeof record);
    buffer_add(records, x, point_bytes);
    buffer_add(records, y, point_bytes);
    buffer_add(records, text, length);
    buffer_add(records, zeros, padding);
}

const library *library_read(job *j, const void *bytes, size_t size) {
    library *lib = JOB_NEW(j, library, 1);
    for (size_t offset = 0; offset < size;) {
        const library_record *record = (const void *)((const char *)bytes + offset);
        LIST_ADD(j, lib->records, record);
        offset += record->size;
    }
    return lib;
}

const char *library_text(const library_record *record) {
    return (const char *)(record->points + 2 * record->point_count);
}

unsigned library_callee_flags(const library_record *record) {
    return IR_CALLEE_HOST | (record->pure ? 0 : IR_CALLEE_EFFECT | IR_CALLEE_ORDERED);
}

lookup_table library_table(const library_record *record) {
    return (lookup_table){(fjit_table_kind)record->table_kind, record->point_count, record->points,
                          record->points + record->point_count};
}
