/* Every case of every dialect. Those marked "program" hold values from the vendor's own code; the
 * rest are model-labelled from the dialect's rules. */
#include <stdio.h>
#include <stdlib.h>

#include "support/cases.h"

static size_t run_cases(const char *dialect) {
    char path[4096], *line = NULL;
    snprintf(path, sizeof path, FJIT_SOURCE_DIR "/tests/cases/%s.jsonl", dialect);
    FILE *file = fopen(path, "r");
    if (!file)
        return 0;
    size_t count = 0, capacity = 0;
    for (; !feof(file) && !ferror(file) && getline(&line, &capacity, file) > 0; count++)
        test_case(dialect, line);
    free(line);
    fclose(file);
    return count;
}

Test(cases, stella) {
    cr_expect_eq(run_cases("stella"), 354);
}

Test(cases, master) {
    cr_expect_eq(run_cases("master"), 444);
}

Test(cases, xic) {
    cr_expect_eq(run_cases("xic"), 648);
}

Test(cases, invest) {
    cr_expect_eq(run_cases("invest"), 444);
}
