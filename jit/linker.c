/* Loads finished objects through one long-lived ORC LLJIT, each under a tracker of its own. */
#include <llvm-c/Core.h>
#include <llvm-c/LLJIT.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "jit/symbols.h"
#include "jit/target.h"
#include "runtime/loop.h"
#include "runtime/nesting.h"

enum { LONGEST_SYMBOL = 256 };

struct jit_linker {
    pthread_mutex_t lock;
    LLVMOrcLLJITRef jit;
    LLVMOrcJITDylibRef library;
    buffer defined; /* the names that `library` has, each between two newlines */
    unsigned long long loads;
};

/* What generated code may call, beyond the callees of its IR. LLVM itself calls the C library for
 * what the target has no instruction for. */
// clang-format off
#define RUNTIME_SYMBOLS(X)                                                                         \
    X(rt_loop)                                                                                     \
    X(rt_allocate)                                                                                 \
    X(rt_call_nested)                                                                              \
    X(rt_call_lanes)                                                                               \
    X(rt_context_free)                                                                             \
    X(aligned_alloc) X(free) X(memcpy) X(memset) X(fma) X(fmaf) X(floor) X(floorf) X(ceil)         \
    X(ceilf) X(trunc) X(truncf) X(nearbyint) X(nearbyintf)
// clang-format on

static fjit_status check(LLVMErrorRef problem, fjit_error *error) {
    if (!problem)
        return FJIT_OK;
    char *message = LLVMGetErrorMessage(problem);
    error_set(error, FJIT_ERROR_INTERNAL, NOWHERE, "cannot load the compiled code: %s", message);
    LLVMDisposeErrorMessage(message);
    return FJIT_ERROR_INTERNAL;
}

/* ORC would print these. The lookup that they spoil reports its own error. */
static void ignore_error(void *context, LLVMErrorRef problem) {
    (void)context;
    LLVMConsumeError(problem);
}

static fjit_status define(jit_linker *linker, const char *name, const char *suffix,
                          uintptr_t address, fjit_error *error) {
    char line[LONGEST_SYMBOL];
    int length = snprintf(line, sizeof line, "\n%s%s\n", name, suffix);
    if (linker->defined.size && strstr(linker->defined.bytes, line))
        return FJIT_OK;
    buffer_add_text(&linker->defined, line);
    if (linker->defined.failed) {
        linker->defined.failed = false;
        return error_out_of_memory(error);
    }
    line[length - 1] = '\0';
    LLVMOrcCSymbolMapPair symbol = {
        LLVMOrcLLJITMangleAndIntern(linker->jit, line + 1),
        {address, {LLVMJITSymbolGenericFlagsExported | LLVMJITSymbolGenericFlagsCallable, 0}}};
    LLVMOrcMaterializationUnitRef definition = LLVMOrcAbsoluteSymbols(&symbol, 1);
    LLVMErrorRef problem = LLVMOrcJITDylibDefine(linker->library, definition);
    if (problem)
        LLVMOrcDisposeMaterializationUnit(definition);
    return check(problem, error);
}

static fjit_status define_callees(jit_linker *linker, const ir_function *f, fjit_error *error) {
    fjit_status status = FJIT_OK;
    for (ir_ref x = 1; x < f->nodes.count && status == FJIT_OK; x++) {
        const ir_callee *callee = ir_at(f, x)->op == IR_CALL ? ir_at(f, x)->immediate.callee : NULL;
        if (!callee || !callee->call || (callee->flags & IR_CALLEE_HOST))
            continue;
        status = define(linker, callee->name, "", (uintptr_t)callee->call, error);
        if (status == FJIT_OK && callee->batch)
            status = define(linker, callee->name, "_batch", (uintptr_t)callee->batch, error);
    }
    return status;
}

static fjit_status start(jit_linker *linker, fjit_error *error) {
#define ROW(name) {#name, (fjit_function_pointer)(name)},
    static const struct {
        const char *name;
        fjit_function_pointer address;
    } runtime[] = {RUNTIME_SYMBOLS(ROW)};
    target_start_llvm();
    fjit_status status = check(LLVMOrcCreateLLJIT(&linker->jit, NULL), error);
    if (status != FJIT_OK)
        return status;
    linker->library = LLVMOrcLLJITGetMainJITDylib(linker->jit);
    LLVMOrcExecutionSessionSetErrorReporter(LLVMOrcLLJITGetExecutionSession(linker->jit),
                                            ignore_error, NULL);
    for (size_t k = 0; k < COUNT_OF(runtime) && status == FJIT_OK; k++)
        status = define(linker, runtime[k].name, "", (uintptr_t)runtime[k].address, error);
    return status;
}

jit_linker *jit_linker_new(fjit_error *error) {
    jit_linker *linker = calloc(1, sizeof *linker);
    if (!linker) {
        error_out_of_memory(error);
        return NULL;
    }
    pthread_mutex_init(&linker->lock, NULL);
    if (start(linker, error) == FJIT_OK)
        return linker;
    jit_linker_free(linker);
    return NULL;
}

void jit_linker_free(jit_linker *linker) {
    if (!linker)
        return;
    if (linker->jit)
        check(LLVMOrcDisposeLLJIT(linker->jit), NULL);
    buffer_free(&linker->defined);
    pthread_mutex_destroy(&linker->lock);
    free(linker);
}

/* ORC keeps the names of removed symbols until it is told to drop them. */
static void remove_code(jit_linker *linker, LLVMOrcResourceTrackerRef tracker) {
    check(LLVMOrcResourceTrackerRemove(tracker), NULL);
    LLVMOrcReleaseResourceTracker(tracker);
    LLVMOrcSymbolStringPoolClearDeadEntries(
        LLVMOrcExecutionSessionGetSymbolStringPool(LLVMOrcLLJITGetExecutionSession(linker->jit)));
}

static fjit_status load(jit_linker *linker, const ir_module *module, const buffer *object,
                        jit_code *code, fjit_error *error) {
    for (size_t k = 0; k < module->count; k++) {
        fjit_status status = define_callees(linker, module->items[k], error);
        if (status != FJIT_OK)
            return status;
    }
    LLVMOrcResourceTrackerRef tracker = LLVMOrcJITDylibCreateResourceTracker(linker->library);
    LLVMMemoryBufferRef copy =
        LLVMCreateMemoryBufferWithMemoryRangeCopy(object->bytes, object->size, "fjit");
    char symbol[LONGEST_SYMBOL];
    snprintf(symbol, sizeof symbol, "%s",
             symbols_rename_entry((char *)LLVMGetBufferStart(copy), ++linker->loads));
    LLVMOrcExecutorAddress address = 0;
    fjit_status status = check(LLVMOrcLLJITAddObjectFileWithRT(linker->jit, tracker, copy), error);
    if (status == FJIT_OK)
        status = check(LLVMOrcLLJITLookup(linker->jit, &address, symbol), error);
    if (status == FJIT_OK)
        *code = (jit_code){(fjit_function_pointer)address, tracker,
                           symbols_announce((byte_run){object->bytes, object->size}, address)};
    else
        remove_code(linker, tracker);
    return status;
}

fjit_status jit_load(jit_linker *linker, const ir_module *module, const buffer *object,
                     jit_code *code, fjit_error *error) {
    pthread_mutex_lock(&linker->lock);
    fjit_status status = load(linker, module, object, code, error);
    pthread_mutex_unlock(&linker->lock);
    return status;
}

void jit_unload(jit_linker *linker, jit_code *code) {
    symbols_withdraw(code->names);
    pthread_mutex_lock(&linker->lock);
    remove_code(linker, code->tracker);
    pthread_mutex_unlock(&linker->lock);
    *code = (jit_code){0};
}
