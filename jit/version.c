/* Names this build of the code generator, so that a disk cache never serves another build's code.
 */
#include <link.h>
#include <llvm-c/Core.h>
#include <pthread.h>
#include <stdio.h>

#include "base/hash.h"
#include "jit/jit.h"

static char version[128];

/* The notes of the binary that holds this code include the linker's build ID. */
static int hash_own_notes(struct dl_phdr_info *binary, size_t size, void *result) {
    (void)size;
    uint64_t hash = 0;
    bool own = false;
    for (size_t k = 0; k < binary->dlpi_phnum; k++) {
        const Elf64_Phdr *segment = &binary->dlpi_phdr[k];
        uintptr_t start = binary->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_LOAD)
            own |= (uintptr_t)version - start < segment->p_memsz;
        else if (segment->p_type == PT_NOTE)
            hash = hash_word(hash, hash_bytes((const void *)start, segment->p_memsz));
    }
    *(uint64_t *)result = hash;
    return own;
}

static void describe(void) {
    unsigned major, minor, patch;
    uint64_t build = 0;
    LLVMGetVersion(&major, &minor, &patch);
    dl_iterate_phdr(hash_own_notes, &build);
    snprintf(version, sizeof version, "fjit %s build %016llx LLVM %u.%u.%u", FJIT_VERSION,
             (unsigned long long)build, major, minor, patch);
}

const char *jit_version(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, describe);
    return version;
}
