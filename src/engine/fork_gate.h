/* Makes a fork wait until no thread is inside a lock of fjit's or LLVM's, which the child could
 * never take. Running compiled code takes no lock, and so is not gated. The calls nest. */
#ifndef FJIT_ENGINE_FORK_GATE_H
#define FJIT_ENGINE_FORK_GATE_H

void fork_gate_enter(void);
void fork_gate_leave(void);

#endif
