/* What loops need from the machine: its cores, threads, and the size of its cache. */
#ifndef FJIT_RUNTIME_MACHINE_H
#define FJIT_RUNTIME_MACHINE_H

#include <stdbool.h>
#include <stdint.h>

/* The cores that this process may use, by its affinity and its control group's quota. */
uint32_t rt_usable_cores(void);

/* Calls `work` on up to `threads` threads, the caller's among them, and waits for them all. The
 * threads last for this call only, so there is no pool for a fork to break. */
void rt_run_on_threads(uint32_t threads, void (*work)(void *), void *shared);

/* Whether writing so many bytes is quicker with stores that bypass the cache. */
bool rt_worth_streaming(double bytes);

/* Orders this thread's streaming stores before its later ones. */
void rt_finish_streaming(void);

#endif
