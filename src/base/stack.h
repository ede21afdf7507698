/* How much of the calling thread's stack is left, so that a deep recursion can stop in time. */
#ifndef FJIT_BASE_STACK_H
#define FJIT_BASE_STACK_H

#include <stdbool.h>

bool stack_has_room(void);

#endif
