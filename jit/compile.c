/* Takes a module through LLVM. Each compilation has a context of its own, so none needs a lock. */
#include <llvm-c/Analysis.h>

#include "jit/lower.h"
#include "jit/target.h"

static void run_lowering(job *j, void *context) {
    (void)j;
    const lowering *how = context;
    if (how->fill)
        how->fill(how->u, how->context);
    else
        lower_module(how->u);
}

/* LLVM's optimising code generator takes more than linear time in a function's size. */
static bool worth_optimising(const ir_module *module, const jit_settings *settings) {
    enum { LARGEST_OPTIMISED = 8000 };
    for (size_t k = 0; k < module->count; k++)
        if (module->items[k]->nodes.count > LARGEST_OPTIMISED)
            return false;
    return !settings->quick;
}

static fjit_status generate(const unit *u, LLVMTargetMachineRef machine, jit_output output,
                            buffer *out, fjit_error *error) {
    char *message = NULL;
    /* LLVM ends the process on malformed IR, which is far worse than the time that this takes. */
    if (LLVMVerifyModule(u->output, LLVMReturnStatusAction, &message))
        return target_llvm_failed(error, message);
    LLVMDisposeMessage(message);
    if (output == JIT_LLVM) {
        char *text = LLVMPrintModuleToString(u->output);
        buffer_add_text(out, text);
        LLVMDisposeMessage(text);
    } else {
        LLVMMemoryBufferRef bytes;
        if (LLVMTargetMachineEmitToMemoryBuffer(
                machine, u->output, output == JIT_OBJECT ? LLVMObjectFile : LLVMAssemblyFile,
                &message, &bytes))
            return target_llvm_failed(error, message);
        buffer_add(out, LLVMGetBufferStart(bytes), LLVMGetBufferSize(bytes));
        LLVMDisposeMemoryBuffer(bytes);
    }
    return out->failed ? error_out_of_memory(error) : FJIT_OK;
}

fjit_status compile_unit(const ir_module *module, const jit_settings *settings, lowering how,
                         jit_output output, buffer *out, fjit_error *error) {
    bool optimise = worth_optimising(module, settings);
    LLVMTargetMachineRef machine = target_borrow(settings->target, optimise, error);
    if (!machine)
        return FJIT_ERROR_INTERNAL;
    LLVMContextRef context = LLVMContextCreate();
    LLVMContextSetDiscardValueNames(context, output != JIT_LLVM);
    unit u = {.job = module->items[0]->job,
              .module = module,
              .settings = settings,
              .context = context,
              .output = LLVMModuleCreateWithNameInContext("fjit", context),
              .builder = LLVMCreateBuilderInContext(context),
              .i1 = LLVMInt1TypeInContext(context),
              .i32 = LLVMInt32TypeInContext(context),
              .i64 = LLVMInt64TypeInContext(context),
              .pointer = LLVMPointerTypeInContext(context, 0),
              .none = LLVMVoidTypeInContext(context)};
    LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(machine);
    LLVMSetModuleDataLayout(u.output, layout);
    LLVMDisposeTargetData(layout);
    LLVMSetTarget(u.output, settings->target->triple);

    how.u = &u;
    fjit_status status = job_run(u.job, error, run_lowering, &how);
    if (status == FJIT_OK)
        status = generate(&u, machine, output, out, error);

    LLVMDisposeBuilder(u.builder);
    LLVMDisposeModule(u.output);
    LLVMContextDispose(context);
    target_give_back(settings->target, optimise, machine);
    return status;
}

fjit_status jit_compile(const ir_module *module, const jit_settings *settings, jit_output output,
                        buffer *out, fjit_error *error) {
    return compile_unit(module, settings, (lowering){0}, output, out, error);
}
