/* Allocation, growing buffers and lists of text. */
#include "table/buffer.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static _Noreturn void out_of_memory(void) {
    fputs("fjit: out of memory\n", stderr);
    exit(EXIT_FAILURE);
}

static void *checked(void *memory) {
    if (!memory)
        out_of_memory();
    return memory;
}

void *allocate(size_t count, size_t size) {
    return checked(calloc(count ? count : 1, size ? size : 1));
}

void buffer_grow(buffer *bytes, size_t extra) {
    if (extra > SIZE_MAX / 4)
        out_of_memory();
    const size_t needed = bytes->size + extra;
    bytes->capacity = needed > 2 * bytes->capacity ? needed : 2 * bytes->capacity;
    bytes->data = checked(realloc(bytes->data, bytes->capacity + BUFFER_SLACK));
}

void *buffer_reset(buffer *bytes, size_t count, size_t size) {
    size_t total;
    if (__builtin_mul_overflow(count, size, &total))
        out_of_memory();
    bytes->size = 0;
    return buffer_reserve(bytes, total);
}

void buffer_print(buffer *bytes, const char *format, ...) {
    va_list arguments;
    char *text;
    va_start(arguments, format);
    const int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (size < 0)
        out_of_memory();
    buffer_append(bytes, text, (size_t)size);
    free(text);
}

char *buffer_text(buffer *bytes) {
    *buffer_reserve(bytes, 1) = '\0';
    return bytes->data;
}

void buffer_drop_front(buffer *bytes, size_t size) {
    bytes->size -= size;
    if (size)
        memmove(bytes->data, bytes->data + size, bytes->size);
}

void buffer_free(buffer *bytes) {
    free(bytes->data);
    *bytes = (buffer){0};
}

char *text_copy(const char *text, size_t size) {
    return memcpy(allocate(size + 1, 1), text, size);
}

void text_list_add(text_list *list, const char *text, size_t size) {
    const size_t count = list->count;
    if ((count & (count - 1)) == 0) /* the room doubles at each power of two */
        list->items = checked(realloc(list->items, (2 * count + 1) * sizeof *list->items));
    list->items[list->count++] = text_copy(text, size);
}

void text_list_free(text_list *list) {
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (text_list){0};
}
