/* How well a column's header matches a name in a formula. */
#ifndef FJIT_CLI_MATCH_H
#define FJIT_CLI_MATCH_H

#include <stdbool.h>

typedef enum match {
    MATCH_NONE,
    MATCH_WITHOUT_UNIT, /* flow_rate and "Flow rate (m3/s)" */
    MATCH_WORDS,        /* flow_rate_m3_s and the same */
    MATCH_BUT_CASE,
    MATCH_SAME /* the dialect holds them to be one name */
} match;

match match_name(const char *dialect, const char *name, const char *header);

static inline bool same_name(const char *dialect, const char *a, const char *b) {
    return match_name(dialect, a, b) == MATCH_SAME;
}

#endif
