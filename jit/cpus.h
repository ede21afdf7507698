/* The CPUs that can be targets: X(LLVM's name, the widest family of vectors that it has). LLVM's C
 * API cannot say which names it knows, and LLVM prints or aborts on one that it does not. */
#ifndef FJIT_JIT_CPUS_H
#define FJIT_JIT_CPUS_H

// clang-format off
#define JIT_CPUS(X)                                                                                \
    X("x86-64", SSE2) X("x86-64-v2", SSE2) X("core2", SSE2) X("penryn", SSE2) X("nehalem", SSE2)   \
    X("westmere", SSE2) X("sandybridge", SSE2) X("ivybridge", SSE2) X("silvermont", SSE2)          \
    X("goldmont", SSE2) X("goldmont-plus", SSE2) X("tremont", SSE2) X("amdfam10", SSE2)            \
    X("btver1", SSE2) X("btver2", SSE2) X("bdver1", SSE2) X("bdver2", SSE2) X("bdver3", SSE2)      \
    X("x86-64-v3", AVX2) X("bdver4", AVX2) X("haswell", AVX2) X("broadwell", AVX2)                 \
    X("skylake", AVX2) X("alderlake", AVX2) X("raptorlake", AVX2) X("meteorlake", AVX2)            \
    X("arrowlake", AVX2) X("arrowlake-s", AVX2) X("lunarlake", AVX2) X("pantherlake", AVX2)        \
    X("gracemont", AVX2) X("sierraforest", AVX2) X("grandridge", AVX2)                             \
    X("clearwaterforest", AVX2) X("knl", AVX2) X("knm", AVX2) X("znver1", AVX2) X("znver2", AVX2)  \
    X("znver3", AVX2)                                                                              \
    X("x86-64-v4", AVX512) X("znver4", AVX512) X("znver5", AVX512) X("skylake-avx512", AVX512)     \
    X("cascadelake", AVX512) X("cooperlake", AVX512) X("cannonlake", AVX512)                       \
    X("icelake-client", AVX512) X("icelake-server", AVX512) X("tigerlake", AVX512)                 \
    X("rocketlake", AVX512) X("sapphirerapids", AVX512) X("emeraldrapids", AVX512)                 \
    X("graniterapids", AVX512) X("graniterapids-d", AVX512)                                        \
    X("a64fx", NEON) X("ampere1", NEON) X("ampere1a", NEON) X("ampere1b", NEON)                    \
    X("apple-m1", NEON) X("apple-m2", NEON) X("apple-m3", NEON) X("apple-m4", NEON)                \
    X("carmel", NEON) X("cortex-a35", NEON) X("cortex-a53", NEON) X("cortex-a55", NEON)            \
    X("cortex-a57", NEON) X("cortex-a72", NEON) X("cortex-a73", NEON) X("cortex-a75", NEON)        \
    X("cortex-a76", NEON) X("cortex-a77", NEON) X("cortex-a78", NEON) X("cortex-a78ae", NEON)      \
    X("cortex-a510", NEON) X("cortex-a520", NEON) X("cortex-a710", NEON) X("cortex-a715", NEON)    \
    X("cortex-a720", NEON) X("cortex-a725", NEON) X("cortex-x1", NEON) X("cortex-x2", NEON)        \
    X("cortex-x3", NEON) X("cortex-x4", NEON) X("cortex-x925", NEON) X("neoverse-e1", NEON)        \
    X("neoverse-n1", NEON) X("neoverse-n2", NEON) X("neoverse-n3", NEON) X("neoverse-v1", NEON)    \
    X("neoverse-v2", NEON) X("neoverse-v3", NEON) X("oryon-1", NEON) X("thunderx2t99", NEON)       \
    X("thunderx3t110", NEON) X("tsv110", NEON)
// clang-format on

#endif
