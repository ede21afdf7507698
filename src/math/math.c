/* The callees of math.h. */
#include "math/math.h"

#include "ir/build.h"
#include "runtime/math_native.h"

static ir_ref through_f64(ir_function *f, const ir_callee *native, const ir_ref *x) {
    ir_ref wide[2] = {0};
    for (size_t k = 0; native->parameters[k]; k++)
        wide[k] = ir_convert(f, IR_F64, x[k]);
    return ir_convert(f, ir_type_of(f, x[0]), ir_call(f, native, 0, wide));
}

#define DEFINE(id, letters)                                                                        \
    static ir_ref expand_##id(ir_function *f, const ir_ref *x) {                                   \
        static const ir_callee native = {.name = "fjit_native_" #id,                               \
                                         .parameters = &"dd"[3 - sizeof(letters)],                 \
                                         .results = "d",                                           \
                                         .call = fjit_native_##id};                                \
        return through_f64(f, &native, x);                                                         \
    }                                                                                              \
    const ir_callee math_##id = {                                                                  \
        .name = #id, .parameters = (letters), .results = "r", .expand = expand_##id};
MATH_FUNCTIONS(DEFINE)
