/* A job is one compilation: an arena for all that it allocates, and a way out when it fails.
 * Since the arena owns everything, a failure can unwind without any clean-up on the way. */
#ifndef FJIT_BASE_JOB_H
#define FJIT_BASE_JOB_H

#include <setjmp.h>

#include "base/arena.h"
#include "base/error.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef struct job {
    arena memory;
    fjit_error *error;
    fjit_status status;
    jmp_buf *escape;
} job;

/* Calls `work`, and returns the status with which it failed, if it did. The arena lives on. */
fjit_status job_run(job *j, fjit_error *error, void (*work)(job *, void *), void *context);
void job_free(job *j);

/* Zeroed memory. These fail the job rather than return NULL. */
__attribute__((returns_nonnull)) void *job_allocate(job *j, size_t count, size_t size);
__attribute__((returns_nonnull)) void *job_copy(job *j, const void *bytes, size_t size);
__attribute__((returns_nonnull)) char *job_text(job *j, const char *text, size_t length);
__attribute__((returns_nonnull)) PRINTF_LIKE(2, 3) char *job_format(job *j, const char *format,
                                                                    ...);
#define JOB_NEW(j, type, count) ((type *)job_allocate(j, count, sizeof(type)))

PRINTF_LIKE(4, 5)
_Noreturn void job_fail(job *j, fjit_status status, span where, const char *format, ...);

/* Fails the job if a recursion has nearly used up the thread's stack. */
void job_check_stack(job *j, span where);

/* A list that grows in the arena. Pointers to old items stay readable, but go stale. */
#define LIST(type)                                                                                 \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses): a type */                              \
        size_t count;                                                                              \
    }
#define LIST_ADD(j, list, ...)                                                                     \
    do {                                                                                           \
        /* NOLINTNEXTLINE(bugprone-sizeof-expression): the items may be pointers */                \
        (list).items = job_grow(j, (list).items, (list).count, sizeof *(list).items);              \
        (list).items[(list).count] = (__VA_ARGS__);                                                \
        (list).count++;                                                                            \
    } while (0)
__attribute__((returns_nonnull)) void *job_grow(job *j, void *items, size_t count, size_t size);

#endif
