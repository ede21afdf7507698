/* Living in a host's process: forks, small stacks, threads, and what the library exports. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/buffer.h"
#include "support/support.h"

enum { ROWS = 1000000 };

static bool runs_threaded(fjit_kernel *kernel, const double *x, double *out) {
    fjit_batch batch = {.size = sizeof batch,
                        .rows = ROWS,
                        .inputs = (const void *[]){x},
                        .outputs = (void *[]){out},
                        .threads = 4};
    out[ROWS - 1] = 0;
    return fjit_run_batch(kernel, &batch, NULL) == FJIT_OK && out[ROWS - 1] == 1;
}

static bool adds_two(void) {
    fjit_function_pointer f =
        fjit_function(fjit_compile(test_engine(), "stella", "x + 2", "x", NULL, NULL), NULL);
    return f && ((double (*)(double))f)(1) == 3;
}

static void *compile_until_stopped(void *stop) {
    for (int k = 0; !*(atomic_bool *)stop; k++) {
        char formula[32];
        snprintf(formula, sizeof formula, "x * %d", k);
        fjit_kernel_release(fjit_compile(test_engine(), "stella", formula, "x", NULL, NULL));
    }
    return NULL;
}

Test(process, the_child_of_a_fork_can_run_and_compile) {
    double *x = test_memory(ROWS, sizeof *x), *out = test_memory(ROWS, sizeof *out);
    fjit_kernel *kernel = test_compile("stella", "EXP(x)", NULL, NULL);
    cr_assert(runs_threaded(kernel, x, out));
    atomic_bool stop = false;
    pthread_t compiler;
    cr_assert_eq(pthread_create(&compiler, NULL, compile_until_stopped, &stop), 0);
    for (int round = 0, status; round < 10; round++) {
        if (fork() == 0) {
            alarm(60); /* a deadlock fails the test, where it would hang it */
            _exit(!runs_threaded(kernel, x, out) || !adds_two());
        }
        cr_expect(wait(&status) > 0 && status == 0);
    }
    stop = true;
    pthread_join(compiler, NULL);
}

static void note_thread(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    static _Thread_local bool noted;
    if (!noted)
        ++*(atomic_int *)context;
    noted = true;
    usleep(arguments[0].f64 == 1 ? 50000 : 0); /* so that no thread can take all the work */
    *result = arguments[0];
}

static int threads_used(size_t rows, uint32_t allowed, bool pure) {
    atomic_int count = 0;
    fjit_library *library = fjit_library_new(NULL);
    fjit_library_add_function(library,
                              &(fjit_host_function){.size = sizeof(fjit_host_function),
                                                    .name = "f",
                                                    .signature = "f64 -> f64",
                                                    .call = note_thread,
                                                    .context = &count,
                                                    .pure = pure},
                              NULL);
    fjit_kernel *kernel = test_compile(
        "stella", "f(x)", "x", &(fjit_options){.size = sizeof(fjit_options), .library = library});
    double *x = test_memory(rows, sizeof *x);
    x[0] = 1;
    fjit_batch batch = {.size = sizeof batch,
                        .rows = rows,
                        .inputs = (const void *[]){x},
                        .outputs = (void *[]){x},
                        .threads = allowed};
    x[rows / 2] = 1;
    cr_assert_eq(fjit_run_batch(kernel, &batch, NULL), FJIT_OK);
    return count;
}

Test(process, a_small_run_uses_no_threads) {
    cr_expect_eq(threads_used(100, 4, true), 1);
}

Test(process, a_large_run_uses_threads) {
    cr_expect_eq(threads_used(8000, 2, true), 2);
}

Test(process, threads_are_used_only_if_asked_for) {
    cr_expect_eq(threads_used(8000, 0, true), 1);
}

Test(process, an_impure_function_stays_on_the_calling_thread) {
    cr_expect_eq(threads_used(8000, 4, false), 1);
}

typedef struct attempt {
    buffer formula;
    fjit_error error;
    double result;
} attempt;

static void *evaluate_at_one(void *context) {
    attempt *a = context;
    const double one = 1;
    fjit_kernel *kernel =
        fjit_compile(test_engine(), "stella", a->formula.bytes, "x", NULL, &a->error);
    if (kernel)
        fjit_run(kernel, 1, (const void *[]){&one}, (void *[]){&a->result}, &a->error);
    return NULL;
}

static attempt on_a_small_stack(const char *before, const char *middle, const char *after,
                                int times) {
    attempt a = {0};
    for (int k = 0; k <= 2 * times; k++)
        buffer_add_text(&a.formula, k < times ? before : k == times ? middle : after);
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, (size_t)256 * 1024);
    test_engine();
    cr_assert_eq(pthread_create(&thread, &attributes, evaluate_at_one, &a), 0);
    pthread_join(thread, NULL);
    buffer_free(&a.formula);
    return a;
}

Test(process, long_and_deep_formulas_on_a_small_stack) {
    cr_expect_eq(on_a_small_stack("(", "1", ")", 100000).error.code, FJIT_ERROR_LIMIT);
    cr_expect_eq(on_a_small_stack("-", "x", "", 100000).error.code, FJIT_ERROR_LIMIT);
    cr_expect_eq(on_a_small_stack("x+", "x", "", 99999).result, 100000);
    cr_expect_eq(on_a_small_stack("IF x > 1 THEN 0 ELSE 1 + (", "x", ")", 500).result, 501);
}

Test(process, a_thousand_inputs) {
    enum { INPUTS = 1000 };
    buffer formula = {0};
    double values[INPUTS], sum;
    const void *inputs[INPUTS];
    for (int k = 0; k < INPUTS; k++) {
        buffer_print(&formula, "+v%d", k + 1);
        values[k] = k + 1;
        inputs[k] = &values[k];
    }
    test_run(test_compile("stella", formula.bytes, NULL, NULL), 1, inputs, &sum);
    cr_expect_eq(sum, 500500);
    buffer_free(&formula);
}

Test(process, the_shared_library_exports_only_its_own_prefix) {
    FILE *symbols = popen("nm -D --defined-only -j '" FJIT_BINARY_DIR "/libfjit.so'", "r");
    cr_assert(symbols);
    size_t count = 0;
    for (char name[256]; fgets(name, sizeof name, symbols); count++)
        cr_expect(strncmp(name, "fjit_", 5) == 0 && !strstr(name, "_native_"), "%s", name);
    cr_expect(pclose(symbols) == 0 && count > 20);
}
