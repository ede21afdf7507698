/* Runs the fjit command as a user does: through a shell, in a scratch directory. */
#ifndef FJIT_TESTS_CLI_SHELL_H
#define FJIT_TESTS_CLI_SHELL_H

#include "table/scratch.h"

#include <criterion/criterion.h>

/* For a suite's .init, with scratch_leave as its .fini. The disk cache is in ./cache. */
void shell_enter(void);

/* Runs a line of bash, which must end with `status`, print exactly `out`, and print something that
 * contains `said` on standard error. If `said` is "", it must print nothing there. */
void expect_run(const char *line, int status, const char *out, const char *said);

#define expect_output(line, out) expect_run(line, 0, out, "")
#define expect_refusal(line, said) expect_run(line, 1, "", said)
#define expect_misuse(line, said) expect_run(line, 2, "", said)

#endif
