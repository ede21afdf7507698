/* A host's locale changes nothing. */
#include <locale.h>
#include <stdlib.h>

#include "support/support.h"

#define LOCALES FJIT_BINARY_DIR "/tests"

Test(locale, a_decimal_comma_is_ignored) {
    cr_assert_eq(system("localedef -i de_DE -f UTF-8 '" LOCALES "/de_DE.UTF-8'"), 0);
    setenv("LOCPATH", LOCALES, 1);
    cr_assert(setlocale(LC_ALL, "de_DE.UTF-8") && *localeconv()->decimal_point == ',');
    double sum;
    char *text = NULL;
    test_run(test_compile("stella", "1.25 + 2.5", "", NULL), 1, NULL, &sum);
    test_run(test_compile("invest", "(s + 2.5) & \"\"", "s: string", NULL), 1,
             (const void *[]){&(const char *){"1.25"}}, &text);
    cr_expect_eq(sum, 3.75);
    cr_expect_str_eq(text, "3.75");
    fjit_text_free(text);
}
