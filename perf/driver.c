/* What bench.py times from C, so that Python's cost of a call stays out of the figures. */
#include <fjit.h>
#include <string.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define LANES 8
#define STREAM(to, from) _mm512_stream_pd(to, _mm512_load_pd(from))
#elif defined(__SSE2__)
#include <immintrin.h>
#define LANES 2
#define STREAM(to, from) _mm_stream_pd(to, _mm_load_pd(from))
#endif

FJIT_API fjit_status repeat_run(fjit_kernel *kernel, size_t rows, const void *const *inputs,
                                void *const *outputs, size_t times, fjit_error *error) {
    fjit_status status = FJIT_OK;
    for (size_t k = 0; k < times && status == FJIT_OK; k++)
        status = fjit_run(kernel, rows, inputs, outputs, error);
    return status;
}

FJIT_API void repeat_compile(fjit_engine *engine, const char *dialect, const char *formula,
                             const char *signature, const fjit_options *options, size_t times) {
    for (size_t k = 0; k < times; k++)
        fjit_kernel_release(fjit_compile(engine, dialect, formula, signature, options, NULL));
}

/* Copies past the cache, where the processor can. Both arrays are aligned to 64 bytes. */
FJIT_API void stream_copy(double *to, const double *from, size_t count) {
    size_t done = 0;
#ifdef STREAM
    for (; done + LANES <= count; done += LANES)
        STREAM(to + done, from + done);
    _mm_sfence();
#endif
    memcpy(to + done, from + done, (count - done) * sizeof *to);
}
