/* Values as the cells of a CSV file. */
#ifndef FJIT_TABLE_FORMAT_H
#define FJIT_TABLE_FORMAT_H

#include "table/text.h"

/* The shortest digits that read back exactly, with an exponent below 1e-4 and from 1e16. */
void format_f64(buffer *out, double value);
void format_f32(buffer *out, float value);
void format_i64(buffer *out, int64_t value);

/* In quotes if a reader would otherwise split or trim it. */
void format_text(buffer *out, slice text, char delimiter);

/* As format_text, behind an apostrophe if a spreadsheet would take it for a formula. */
void format_inert_text(buffer *out, slice text, char delimiter);

#endif
