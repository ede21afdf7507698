/* Bytes that grow on the heap, always followed by a zero. A zeroed buffer is empty. Running out of
 * memory is sticky, so a writer checks once, at the end. */
#ifndef FJIT_BASE_BUFFER_H
#define FJIT_BASE_BUFFER_H

#include "base/error.h"

typedef struct buffer {
    char *bytes;
    size_t size, capacity;
    bool failed;
} buffer;

/* Bytes that belong to someone else. */
typedef struct byte_run {
    const void *start;
    size_t size;
} byte_run;

void buffer_add(buffer *b, const void *bytes, size_t size);
void buffer_add_text(buffer *b, const char *text);
PRINTF_LIKE(2, 3) void buffer_print(buffer *b, const char *format, ...);
void buffer_free(buffer *b);

#endif
