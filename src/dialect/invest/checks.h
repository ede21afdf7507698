/* The checks that fail a row, kept cheap.
 *
 * Every step is checked, in order, so that the first error is the one reported. But an infinity or
 * NaN survives most arithmetic, so to learn whether a row failed at all it is enough to test the
 * few values beyond which one could vanish. The full sequence is needed only for rows that did. */
#ifndef FJIT_DIALECT_INVEST_CHECKS_H
#define FJIT_DIALECT_INVEST_CHECKS_H

#include "value/value.h"

/* All zero but for `b`, at first. */
typedef struct invest_checks {
    builder *b;
    map made;         /* from a condition to what is known about it */
    map equal_counts; /* from an array's count to an older one that it has to equal */
    struct {
        ir_ref result, failed_before, failed_after;
        size_t site;
    } overflow; /* the latest check of a scalar for overflow */
} invest_checks;

/* As builder_fail_if. If given, `witness` is a float that is not finite where `condition` holds. */
void invest_fail_if(invest_checks *checks, ir_ref condition, ir_ref witness, fault_site site);

/* Notes that a check has failed the rows in which two arrays differ in their counts. */
void invest_note_same_count(invest_checks *checks, const value *first, const value *second);

/* A bool: some float in `v` is infinite or NaN. */
ir_ref invest_is_not_finite(builder *b, const value *v);

/* These return `v`. The second is for the result of arithmetic, of which `where` is the whole. */
const value *invest_require_finite(invest_checks *checks, const value *v, fault_site site);
const value *invest_check_overflow(invest_checks *checks, const value *v, span where);

/* value_map, for a mapper that makes checks but no calls with effects. */
const value *invest_checked_map(invest_checks *checks, size_t count, const value *const *operands,
                                value_mapper *mapper, const void *context);

/* Replaces the builder's test for failure with a cheaper one that holds in the same rows. */
void invest_condense(invest_checks *checks);

#endif
