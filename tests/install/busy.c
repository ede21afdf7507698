/* Runs a kernel as many times as its argument says, for gdb and perf to watch. Prints its pid. */
#include <fjit.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { ROWS = 1000 };

static void watch(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    (void)context;
    *result = arguments[0];
}

int main(int argc, char **argv) {
    static double x[ROWS], y[ROWS];
    fjit_engine *engine = fjit_engine_new(NULL, NULL);
    fjit_library *library = fjit_library_new(NULL);
    fjit_host_function function = {
        .size = sizeof function, .name = "watch", .signature = "f64 -> f64", .call = watch};
    fjit_library_add_function(library, &function, NULL);
    fjit_options options = {.size = sizeof options, .library = library};
    fjit_kernel *kernel = fjit_compile(engine, "stella", "watch(x) + SQRT(x)", "x", &options, NULL);
    for (long runs = argc > 1 ? strtol(argv[1], NULL, 10) : 1; runs > 0; runs--)
        if (fjit_run(kernel, ROWS, (const void *[]){x}, (void *[]){y}, NULL) != FJIT_OK)
            return EXIT_FAILURE;
    fjit_kernel_release(kernel);
    fjit_library_free(library);
    fjit_engine_release(engine);
    printf("%d\n", getpid());
    return EXIT_SUCCESS;
}
