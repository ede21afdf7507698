#include "runtime/host.h"

#include <stdlib.h>
#include <string.h>

void fjit_native_host_text(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    fjit_scalar given = {.string = NULL};
    fjit_host_call *call = (fjit_host_call *)(intptr_t)arguments[0].i64;
    call(rt_address(arguments[1]), arguments + RT_HOST_TEXT_HIDDEN, &given);
    size_t size = given.string ? strlen(given.string) + 1 : 0;
    char *copy = size ? rt_allocate(context, (int64_t)size, 1) : NULL;
    result->string = copy ? memcpy(copy, given.string, size) : "";
}

void fjit_native_export_text(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    result->string = strdup(arguments[0].string);
    if (!result->string)
        ((rt_context *)context)->out_of_memory = true;
}

void fjit_native_note_fault(void *context, const fjit_scalar *arguments, fjit_scalar *result) {
    (void)context;
    (void)result;
    rt_first_fault *first = rt_address(arguments[0]);
    uint8_t *faults = rt_address(arguments[1]);
    uint64_t row = (uint64_t)arguments[2].i64, code = (uint64_t)arguments[3].i64;
    if (faults)
        faults[row] = (uint8_t)code;
    uint64_t mine = row << RT_FAULT_ROW_SHIFT | code, earliest = *first;
    while (mine < earliest && !atomic_compare_exchange_weak(first, &earliest, mine)) {
    }
}
