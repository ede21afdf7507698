#include "base/stack.h"

#include <pthread.h>
#include <stdint.h>
#include <sys/mman.h>
#include <ucontext.h>

/* Enough for the frames between two checks, and for reporting the failure. */
enum { RESERVE = 32 * 1024 };

enum { SPARE_SIZE = 64 << 20, SPARE_GUARD = 64 << 10 };

typedef struct spare_call {
    void (*work)(void *);
    void *context;
    ucontext_t caller, callee;
} spare_call;

static _Thread_local uintptr_t current_end;
static _Thread_local const spare_call *current_spare;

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

bool stack_has_room_for(size_t bytes) {
    if (!current_end)
        current_end = stack_end();
    /* On a stack that is not the thread's own, as in a coroutine, this wraps and answers yes. */
    return (uintptr_t)__builtin_frame_address(0) - current_end > RESERVE + bytes;
}

bool stack_has_room(void) {
    return stack_has_room_for(0);
}

static void run_spare_call(void) {
    current_spare->work(current_spare->context);
}

/* Out of line, since getcontext is treated as returning twice. */
__attribute__((noinline)) static bool switch_to(char *stack, spare_call *call) {
    if (getcontext(&call->callee) != 0)
        return false;
    call->callee.uc_stack = (stack_t){.ss_sp = stack, .ss_size = SPARE_SIZE};
    call->callee.uc_link = &call->caller;
    makecontext(&call->callee, run_spare_call, 0);
    return swapcontext(&call->caller, &call->callee) == 0;
}

bool stack_call_on_spare(void (*work)(void *), void *context) {
    if (current_spare)
        return false;
    char *stack = mmap(NULL, SPARE_SIZE, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
    if (stack == MAP_FAILED)
        return false;
    spare_call call = {.work = work, .context = context};
    uintptr_t own_end = current_end;
    current_end = (uintptr_t)stack + SPARE_GUARD;
    current_spare = &call;
    bool called = mprotect(stack, SPARE_GUARD, PROT_NONE) == 0 && switch_to(stack, &call);
    current_spare = NULL;
    current_end = own_end;
    munmap(stack, SPARE_SIZE);
    return called;
}
