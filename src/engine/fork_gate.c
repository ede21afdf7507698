#include "engine/fork_gate.h"

#include <pthread.h>

/* Writers go first, or threads that compile without pause would keep a fork waiting for ever. */
#define OPEN_GATE PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP

static pthread_rwlock_t gate = OPEN_GATE;
static _Thread_local unsigned depth;

static void before_fork(void) {
    if (!depth)
        pthread_rwlock_wrlock(&gate);
}

static void in_parent(void) {
    if (!depth)
        pthread_rwlock_unlock(&gate);
}

static void in_child(void) {
    gate = (pthread_rwlock_t)OPEN_GATE;
    if (depth)
        pthread_rwlock_rdlock(&gate);
}

static void register_handlers(void) {
    pthread_atfork(before_fork, in_parent, in_child);
}

void fork_gate_enter(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, register_handlers);
    if (depth++ == 0)
        pthread_rwlock_rdlock(&gate);
}

void fork_gate_leave(void) {
    if (--depth == 0)
        pthread_rwlock_unlock(&gate);
}
