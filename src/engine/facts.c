/* The public functions that need no engine: versions, and the names of things. */
#include <stdlib.h>

#include "dialect/dialect.h"

const char *fjit_version(void) {
    return FJIT_VERSION;
}

void fjit_text_free(char *text) {
    free(text);
}

const char *fjit_fault_name(fjit_fault fault) {
    static const char *const names[] = {
        [FJIT_FAULT_NONE] = "",
        [FJIT_FAULT_DIVISION] = "#DIV/0!",
        [FJIT_FAULT_VALUE] = "#VALUE!",
        [FJIT_FAULT_NUMBER] = "#NUM!",
        [FJIT_FAULT_REFERENCE] = "#REF!",
        [FJIT_FAULT_UNKNOWN] = "#N/A",
        [FJIT_FAULT_RECURSION] = "#DEPTH!",
        [FJIT_FAULT_CAPACITY] = "#SPILL!",
    };
    return (size_t)fault < COUNT_OF(names) ? names[fault] : "";
}

const char *fjit_type_name(fjit_type type) {
    return (size_t)type < COUNT_OF(scalar_types) ? scalar_types[type].name : "";
}

size_t fjit_type_size(fjit_type type) {
    if ((size_t)type >= COUNT_OF(scalar_types))
        return 0;
    return (size_t)scalar_types[type].fields * ir_types[scalar_types[type].stored_as].bytes;
}

const char *fjit_dialect_name(size_t index) {
    return dialect_at(index) ? dialect_at(index)->name : NULL;
}
