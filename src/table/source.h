/* A file or pipe as a stream of bytes, after gzip and, for text, as UTF-8. */
#ifndef FJIT_TABLE_SOURCE_H
#define FJIT_TABLE_SOURCE_H

#include "table/text.h"

typedef struct source source;

/* "-" is standard input. `path` must outlive the source. */
source *source_open(const char *path, fjit_error *error);
void source_close(source *input);

/* What messages call it. */
const char *source_name(const source *input);

/* The descriptor of a regular file that is not compressed, or else -1. */
int source_plain_file(const source *input);

/* The share of the file that has been read, or a negative number if its size is unknown. */
double source_progress(const source *input);

/* From here on, gives UTF-8 with no byte-order mark. With no `encoding`, UTF-16 and UTF-32 are
 * recognised and other bytes pass as they are. Refuses well-known files that are not text. */
bool source_decode(source *input, const char *encoding, fjit_error *error);

/* Shows the next `size` bytes, or fewer at the end. They last until the next call. */
bool source_peek(source *input, size_t size, slice *bytes, fjit_error *error);

/* Passes over bytes that the last peek showed. */
void source_skip(source *input, size_t size);

/* Appends the next `size` bytes, or fewer at the end. */
bool source_read(source *input, size_t size, buffer *out, fjit_error *error);

/* Appends all that is left of a text, decoded and repaired. */
bool source_read_text(source *input, buffer *out, fjit_error *error);

#endif
