/* The names in loaded code: making them unique, and telling debuggers and profilers of them. */
#ifndef FJIT_JIT_SYMBOLS_H
#define FJIT_JIT_SYMBOLS_H

#include "base/buffer.h"

/* The same object may be loaded twice at once, so each load gives the entry point a new name.
 * Returns that name, which lies in `object`. */
const char *symbols_rename_entry(char *object, unsigned long long serial);

typedef struct announcement announcement;

/* `entry` is where the object's entry point was loaded. NULL if there is no memory, which costs
 * only the names. */
announcement *symbols_announce(byte_run object, uintptr_t entry);
void symbols_withdraw(announcement *a);

#endif
