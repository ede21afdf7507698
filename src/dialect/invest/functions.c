/* The functions of invest. */
#include "dialect/invest/invest.h"

/* X(name, least arguments, most, what it takes, action, variant) */
#define FUNCTIONS(X)                                                                               \
    X("IF", 1, 3, "bo", invest_if, 0)                                                              \
    X("CHOOSE", 2, ANY_NUMBER, "ir", invest_choose, 0)                                             \
    X("SUM", 1, ANY_NUMBER, "C", invest_aggregate, RT_SUM)                                         \
    X("MIN", 1, ANY_NUMBER, "C", invest_aggregate, RT_MINIMUM)                                     \
    X("MAX", 1, ANY_NUMBER, "C", invest_aggregate, RT_MAXIMUM)                                     \
    X("AVERAGE", 1, ANY_NUMBER, "C", invest_average, 0)                                            \
    X("QUOTIENT", 2, 2, "i", invest_divide_integers, IR_DIV)                                       \
    X("MOD", 2, 2, "i", invest_divide_integers, IR_REM)                                            \
    X("POWER", 2, 2, "x", invest_power, 0)                                                         \
    X("ABS", 1, 1, "x", invest_abs, 0)                                                             \
    X("SQRT", 1, 1, "x", invest_sqrt, 0)                                                           \
    X("EXP", 1, 1, "x", invest_exp, 0)                                                             \
    X("LN", 1, 1, "x", invest_ln, 0)                                                               \
    X("SIN", 1, 1, "x", invest_sin, 0)                                                             \
    X("COS", 1, 1, "x", invest_cos, 0)                                                             \
    X("ATAN2", 2, 2, "x", invest_atan2, 0)                                                         \
    X("PI", 0, 0, "x", invest_pi, 0)                                                               \
    X("ROUND", 2, 2, "xi", invest_round, 0)                                                        \
    X("CONCATENATE", 1, ANY_NUMBER, "s", invest_concatenate, 0)                                    \
    X("EXACT", 2, 2, "s", invest_exact, 0)                                                         \
    X("LEN", 1, 1, "s", invest_len, 0)                                                             \
    X("ROWS", 1, 1, "C", invest_extent, 0)                                                         \
    X("COLUMNS", 1, 1, "C", invest_extent, 1)                                                      \
    X("INDEX", 3, 3, "Ci", invest_index, 0)                                                        \
    X("TRANSPOSE", 1, 1, "M", invest_transpose, 0)                                                 \
    X("MSUM", 2, 2, "F", invest_add, IR_ADD)                                                       \
    X("MSUB", 2, 2, "F", invest_add, IR_SUB)                                                       \
    X("MMULT", 2, 2, "F", invest_product, 0)                                                       \
    X("MDETERM", 1, 1, "F", invest_determinant, 0)                                                 \
    X("MINVERSE", 1, 1, "F", invest_inverse, 0)                                                    \
    X("CROSSES", 3, 4, "FiMi", invest_crosses, 0)

#define BUILTIN(spelling, fewest, greatest, ...)                                                   \
    {.name = (spelling), .least = (fewest), .most = (greatest)},
const builtin invest_builtins[] = {
    FUNCTIONS(BUILTIN){.name = "MOP", .least = 2, .most = ANY_NUMBER, .whole = invest_mop},
    {0},
};

const invest_rule *invest_function_rule(const builtin *function) {
#define RULE(spelling, fewest, greatest, ...) {__VA_ARGS__},
    static const invest_rule rules[] = {FUNCTIONS(RULE)};
    return function->whole ? NULL : &rules[function - invest_builtins];
}
