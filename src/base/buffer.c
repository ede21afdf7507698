#include "base/buffer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool reserve(buffer *b, size_t extra) {
    enum { SLACK = 256 };
    if (b->failed || b->size + extra < b->capacity)
        return !b->failed;
    size_t capacity = 2 * b->size + extra + SLACK;
    char *bytes = realloc(b->bytes, capacity);
    b->failed = !bytes;
    if (bytes) {
        b->bytes = bytes;
        b->capacity = capacity;
    }
    return !b->failed;
}

void buffer_add(buffer *b, const void *bytes, size_t size) {
    if (!reserve(b, size))
        return;
    if (size)
        memcpy(b->bytes + b->size, bytes, size);
    b->size += size;
    b->bytes[b->size] = '\0';
}

void buffer_add_text(buffer *b, const char *text) {
    buffer_add(b, text, strlen(text));
}

void buffer_print(buffer *b, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (!reserve(b, length))
        return;
    va_start(arguments, format);
    b->size += (size_t)vsnprintf(b->bytes + b->size, length + 1, format, arguments);
    va_end(arguments);
}

void buffer_free(buffer *b) {
    free(b->bytes);
    *b = (buffer){0};
}
