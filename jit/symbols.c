#include "jit/symbols.h"

#include <elf.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "jit/lower.h"

typedef struct symbol_table {
    Elf64_Shdr *sections;
    const Elf64_Sym *first, *end, *entry;
    char *names;
} symbol_table;

static symbol_table read_symbols(char *object) {
    const Elf64_Ehdr *header = (const void *)object;
    symbol_table table = {.sections = (void *)(object + header->e_shoff)};
    const Elf64_Shdr *section = table.sections;
    while (section->sh_type != SHT_SYMTAB)
        section++;
    table.first = (const void *)(object + section->sh_offset);
    table.end = table.first + section->sh_size / sizeof *table.first;
    table.names = object + table.sections[section->sh_link].sh_offset;
    /* The local symbols come first, and the entry point is the only other that is defined. */
    table.entry = table.first + section->sh_info;
    while (table.entry->st_shndx == SHN_UNDEF)
        table.entry++;
    return table;
}

static char *entry_suffix(const symbol_table *table) {
    return strchr(table->names + table->entry->st_name, '\0') - strlen(SYMBOL_PLACEHOLDER);
}

const char *symbols_rename_entry(char *object, unsigned long long serial) {
    symbol_table table = read_symbols(object);
    snprintf(entry_suffix(&table), sizeof SYMBOL_PLACEHOLDER, ".%011llx", serial & 0xFFFFFFFFFFFU);
    return table.names + table.entry->st_name;
}

/* ---- perf, which looks for a file of this name ---- */

static void write_perf_map(const symbol_table *table, uintptr_t text) {
    char path[sizeof "/tmp/perf-2147483647.map"];
    snprintf(path, sizeof path, "/tmp/perf-%d.map", getpid());
    int file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC,
                    S_IRUSR | S_IWUSR);
    if (file < 0)
        return;
    /* Anyone can leave a file in /tmp. */
    struct stat facts;
    bool ours = fstat(file, &facts) == 0 && S_ISREG(facts.st_mode) && facts.st_uid == geteuid() &&
                facts.st_nlink == 1;
    for (const Elf64_Sym *s = table->first; ours && s < table->end; s++)
        if (ELF64_ST_TYPE(s->st_info) == STT_FUNC && s->st_shndx == table->entry->st_shndx)
            dprintf(file, "%" PRIx64 " %" PRIx64 " %s\n", text + s->st_value, s->st_size,
                    table->names + s->st_name);
    close(file);
}

static bool wants_perf_map(void) {
    const char *choice = secure_getenv("FJIT_PERF_MAP");
    return choice && strcmp(choice, "1") == 0;
}

/* ---- gdb, by the "JIT Compilation Interface" of its manual ---- */

struct announcement {
    announcement *next, *previous;
    const char *object;
    uint64_t size;
    char bytes[];
};

typedef struct debugger_list {
    uint32_t version, action;
    announcement *subject, *first;
} debugger_list;

enum { REGISTER = 1, UNREGISTER = 2 };

/* gdb finds these by name. LLVM exports them, so libfjit need not. */
extern debugger_list announcements __asm__("__jit_debug_descriptor");
extern void debugger_breakpoint(void) __asm__("__jit_debug_register_code");

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void tell_debugger(uint32_t action, announcement *a) {
    announcements.action = action;
    announcements.subject = a;
    debugger_breakpoint();
}

announcement *symbols_announce(byte_run object, uintptr_t entry) {
    announcement *a = malloc(sizeof *a + object.size);
    if (!a)
        return NULL;
    *a = (announcement){.object = a->bytes, .size = object.size};
    symbol_table table = read_symbols(memcpy(a->bytes, object.start, object.size));
    uintptr_t text = entry - table.entry->st_value;
    *entry_suffix(&table) = '\0';
    /* The debugger should place the code, and take no other section to be at address 0. */
    for (size_t k = 0; k < ((const Elf64_Ehdr *)a->object)->e_shnum; k++)
        if (k == table.entry->st_shndx)
            table.sections[k].sh_addr = text;
        else
            table.sections[k].sh_flags &= ~(Elf64_Xword)SHF_ALLOC;

    pthread_mutex_lock(&lock);
    a->next = announcements.first;
    if (a->next)
        a->next->previous = a;
    announcements.first = a;
    tell_debugger(REGISTER, a);
    if (wants_perf_map())
        write_perf_map(&table, text);
    pthread_mutex_unlock(&lock);
    return a;
}

void symbols_withdraw(announcement *a) {
    if (!a)
        return;
    pthread_mutex_lock(&lock);
    *(a->previous ? &a->previous->next : &announcements.first) = a->next;
    if (a->next)
        a->next->previous = a->previous;
    tell_debugger(UNREGISTER, a);
    pthread_mutex_unlock(&lock);
    free(a);
}
