/* What the parts of the CSV reader share. */
#ifndef FJIT_TABLE_LAYOUT_H
#define FJIT_TABLE_LAYOUT_H

#include "table/csv.h"

/* Sets the reader's syntax and names, and the lines that come before the first row. */
bool csv_find_layout(csv_reader *reader, slice start, fjit_error *error);

/* Sets the reader's columns from its first rows. */
void csv_survey(csv_reader *reader, slice rows);

/* Says that the byte after `before` was not UTF-8. */
void csv_remark_on_encoding(remarks *all, slice before);

#endif
