#include "base/job.h"

#include <stdio.h>
#include <string.h>

#include "base/stack.h"

fjit_status job_run(job *j, fjit_error *error, void (*work)(job *, void *), void *context) {
    jmp_buf escape, *outer = j->escape;
    j->error = error;
    j->status = FJIT_OK;
    j->escape = &escape;
    if (!setjmp(escape))
        work(j, context);
    j->escape = outer;
    return j->status;
}

void job_free(job *j) {
    arena_free(&j->memory);
}

void job_fail(job *j, fjit_status status, span where, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    j->status = error_set_list(j->error, status, where, format, arguments);
    va_end(arguments);
    longjmp(*j->escape, 1);
}

void job_check_stack(job *j, span where) {
    if (!stack_has_room())
        job_fail(j, FJIT_ERROR_LIMIT, where,
                 "the formula is nested too deeply for this thread's stack");
}

void *job_allocate(job *j, size_t count, size_t size) {
    size_t bytes;
    void *memory = __builtin_mul_overflow(count, size, &bytes)
                       ? NULL
                       : arena_allocate(&j->memory, bytes, _Alignof(max_align_t));
    if (!memory)
        job_fail(j, FJIT_ERROR_MEMORY, NOWHERE, "out of memory");
    return memset(memory, 0, bytes);
}

void *job_copy(job *j, const void *bytes, size_t size) {
    void *copy = job_allocate(j, size, 1);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *job_text(job *j, const char *text, size_t length) {
    return memcpy(job_allocate(j, length + 1, 1), text, length);
}

char *job_format(job *j, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = job_allocate(j, size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

/* A list's capacity is not stored: it is full whenever its count is a power of two. */
void *job_grow(job *j, void *items, size_t count, size_t size) {
    enum { FIRST_CAPACITY = 4 };
    if (!items)
        return job_allocate(j, FIRST_CAPACITY, size);
    if (count < FIRST_CAPACITY || (count & (count - 1)))
        return items;
    return memcpy(job_allocate(j, 2 * count, size), items, count * size);
}
