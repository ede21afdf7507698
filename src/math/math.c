/* The callees of math.h, and the calls from their definitions to native code. */
#include "math/kit.h"

#define DEFINE_CALLEE(id, letters)                                                                 \
    const ir_callee math_##id = {                                                                  \
        .name = #id, .parameters = (letters), .results = "r", .expand = math_expand_##id};
MATH_FUNCTIONS(DEFINE_CALLEE)

#define LETTERS_1(letter) letter
#define LETTERS_2(letter) letter letter
#define NATIVE(symbol, letter, count, price, marks)                                                \
    {.name = #symbol,                                                                              \
     .parameters = LETTERS_##count(letter),                                                        \
     .results = (letter),                                                                          \
     .flags = (marks),                                                                             \
     .cost = (price),                                                                              \
     .call = (symbol)}
#define PAIR(id, ...)                                                                              \
    {NATIVE(fjit_native_##id, "d", __VA_ARGS__), NATIVE(fjit_native_##id##_f32, "f", __VA_ARGS__)},
#define FALLBACK(id, count, price) PAIR(id, count, price, IR_CALLEE_COLD)
#define WHOLE(id, count, price) PAIR(id, count, price, 0)
static const ir_callee natives[][2] = {MATH_NATIVE_FALLBACKS(FALLBACK)
                                           MATH_NATIVE_FUNCTIONS(WHOLE)};

static ir_ref call_native(ir_function *f, math_native native, ir_ref guard,
                          const ir_ref *arguments) {
    return ir_call(f, &natives[native][is_single(f, arguments[0])], guard, arguments);
}

ir_ref math_defer(ir_function *f, ir_ref condition, math_native native, const ir_ref *arguments,
                  ir_ref otherwise) {
    return ir_rare(f, condition, call_native(f, native, condition, arguments), otherwise);
}

#define EXPAND_TO_NATIVE(id, count, price)                                                         \
    ir_ref math_expand_##id(ir_function *f, const ir_ref *arguments) {                             \
        return call_native(f, NATIVE_##id, 0, arguments);                                          \
    }
MATH_NATIVE_FUNCTIONS(EXPAND_TO_NATIVE)
