#include "base/stack.h"

#include <pthread.h>
#include <stdint.h>

/* Enough for the frames between two checks, and for reporting the failure. */
enum { RESERVE = 32 * 1024 };

static uintptr_t stack_end(void) {
    pthread_attr_t attributes;
    void *end = NULL;
    size_t size;
    if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &end, &size);
        pthread_attr_destroy(&attributes);
    }
    return end ? (uintptr_t)end : 1;
}

bool stack_has_room(void) {
    static _Thread_local uintptr_t end;
    if (!end)
        end = stack_end();
    /* On a stack that is not the thread's own, as in a coroutine, this wraps and answers yes. */
    return (uintptr_t)__builtin_frame_address(0) - end > RESERVE;
}
