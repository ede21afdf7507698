/* Collects remarks, and words them. */
#include "table/remark.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

/* What is counted, for the kinds where a count means something. */
static const char *const counted[REMARK_KINDS] = {
    [REMARK_ROUNDED] = "cell",        [REMARK_COMMENT] = "comment",
    [REMARK_EMPTY_ROW] = "empty row", [REMARK_SHORT_ROW] = "short row",
    [REMARK_BAD_ROW] = "bad row",     [REMARK_BAD_CELL] = "bad cell",
    [REMARK_HIDDEN_MISSING] = "row",  [REMARK_FAILED_ROW] = "failed row",
    [REMARK_FAILED_FILTER] = "row",
};

void remark_describe(remark *first, uint64_t line, const char *format, ...) {
    va_list arguments;
    first->line = line;
    va_start(arguments, format);
    vsnprintf(first->text, sizeof first->text, format, arguments);
    va_end(arguments);
}

void remarks_clear(remarks *all) {
    for (size_t kind = 0; kind < REMARK_KINDS; kind++)
        all->of[kind].count = 0;
}

void remarks_add(remarks *all, const remarks *part, uint64_t lines) {
    for (size_t kind = 0; kind < REMARK_KINDS; kind++) {
        if (all->of[kind].count) {
            all->of[kind].count += part->of[kind].count;
        } else if (part->of[kind].count) {
            all->of[kind] = part->of[kind];
            all->of[kind].line += lines;
        }
    }
}

void remark_message(const remarks *all, remark_kind kind, const char *place, fjit_error *message) {
    const remark *first = &all->of[kind];
    char total[64] = "";
    if (counted[kind])
        snprintf(total, sizeof total, " (%" PRIu64 " %s%s in all)", first->count, counted[kind],
                 first->count == 1 ? "" : "s");
    error_describe(message, "%s %" PRIu64 "%s%s", place, first->line + 1, first->text, total);
}
