/* fjit emit: the code that a formula compiles to. */
#include "cli/command.h"
#include "cli/constant.h"
#include "cli/program.h"

typedef struct form form;

struct form {
    bool (*write)(const form *chosen, fjit_kernel *kernel, const options *given, fjit_error *error);
    fjit_listing listing;
};

static bool write_listing(const form *chosen, fjit_kernel *kernel, const options *given,
                          fjit_error *error) {
    const fjit_entry entry = given->function ? FJIT_ENTRY_FUNCTION : FJIT_ENTRY_ROWS;
    char *listing = fjit_emit(kernel, entry, chosen->listing, error);
    if (!listing)
        return false;
    buffer text = {0};
    buffer_append(&text, listing, strlen(listing));
    fjit_text_free(listing);
    const bool written = write_whole(given->output, &text, error);
    buffer_free(&text);
    return written;
}

/* In the order of the choices of --as. */
static const form forms[] = {
    {write_listing, FJIT_LISTING_IR},
    {write_listing, FJIT_LISTING_LLVM},
    {write_listing, FJIT_LISTING_ASSEMBLY},
};

/* In order of appearance, each name that has no value is an f64 column. */
static bool sign(const program *p, const scope *constants, buffer *signature, fjit_error *error) {
    fjit_names *names = program_names(p, error);
    if (!names)
        return false;
    for (size_t i = 0; i < fjit_names_count(names); i++) {
        const char *name = fjit_names_text(names, i);
        if (fjit_names_required(names, i) && !scope_find(constants, name))
            signature_add(signature, "", name, &(value){.type = FJIT_F64}, false);
    }
    fjit_names_free(names);
    scope_sign(constants, signature, false);
    return true;
}

exit_status command_emit(const options *given, fjit_error *error) {
    if (!given->form || (given->signature && (given->values.count || given->grid))) {
        error_describe(
            error, given->form ? "--signature lists every input, so it goes with no value or grid"
                               : "--as is needed, to say what to show");
        return EXIT_BAD_USAGE;
    }
    program p;
    scope constants = {0};
    buffer signature = {0};
    fjit_kernel *kernel = NULL;
    if (program_open(&p, given, error) && scope_open(&constants, given, error) &&
        (given->signature || sign(&p, &constants, &signature, error)))
        kernel = program_compile(&p, given->signature ? given->signature : buffer_text(&signature),
                                 FJIT_ENTRY_NONE, error);
    const form *chosen = &forms[given->form - 1];
    const bool done = kernel && chosen->write(chosen, kernel, given, error);
    fjit_kernel_release(kernel);
    buffer_free(&signature);
    scope_close(&constants);
    program_close(&p);
    return exit_status_of(done);
}
