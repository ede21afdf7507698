/* Lowers a read of a small table: by permuting registers where x86 can, or else from memory. */
#include "jit/lower.h"

/* The table's `part`th register, as lanes of `type`. */
static LLVMValueRef table_register(const frame *at, const ir_data *table, ir_type type,
                                   size_t part) {
    unsigned size = ir_types[type].bytes, lanes = at->u->settings->target->vector_bits / 8 / size;
    LLVMValueRef entries[MOST_WIDTH];
    for (unsigned lane = 0; lane < lanes; lane++) {
        fjit_scalar entry = {.i64 = 0};
        memcpy(&entry, (const char *)table->bytes + (part * lanes + lane) * size % table->size,
               size);
        entries[lane] = scalar_constant(at->u, type, entry);
    }
    return LLVMConstVector(entries, lanes);
}

static LLVMValueRef permute_avx512(const frame *at, const ir_data *table, ir_type type,
                                   LLVMValueRef index) {
    bool wide = ir_types[type].bytes == sizeof(double);
    ir_type lane_type = wide ? IR_F64 : IR_F32;
    LLVMValueRef operands[] = {table_register(at, table, lane_type, 0), index,
                               table_register(at, table, lane_type, 1)};
    return call_intrinsic(
        at, wide ? "llvm.x86.avx512.vpermi2var.pd.512" : "llvm.x86.avx512.vpermi2var.ps.512", NULL,
        0, operands, COUNT_OF(operands));
}

static LLVMValueRef permute_avx2(const frame *at, const ir_data *table, LLVMValueRef index) {
    LLVMValueRef operands[] = {table_register(at, table, IR_F32, 0), index};
    return call_intrinsic(at, "llvm.x86.avx2.permps", NULL, 0, operands, COUNT_OF(operands));
}

LLVMValueRef lower_lookup(const frame *at, const ir_node *node, unsigned copy) {
    const jit_target *target = at->u->settings->target;
    const ir_data *table = ir_at(at->f, node->operands[0])->immediate.data;
    ir_type type = (ir_type)node->type;
    LLVMValueRef index = value_of_copy(at, node->operands[1], copy);
    unsigned bits = 8 * ir_types[type].bytes * at->width;
    if (target->is_x86 && bits == 512 && table->size <= 2 * 64)
        return LLVMBuildBitCast(at->b, permute_avx512(at, table, type, index), wide_type(at, type),
                                "");
    if (target->is_x86 && bits == 256 && target->vector_bits == 256 && at->width == 8 &&
        table->size <= 32)
        return LLVMBuildBitCast(at->b, permute_avx2(at, table, index), wide_type(at, type), "");

    fjit_scalar last = {.i64 = node->immediate.field.count - 1};
    LLVMValueRef mask = scalar_constant(at->u, ir_type_of(at->f, node->operands[1]), last);
    index = LLVMBuildAnd(at->b, index, splat(at, mask, at->width), "");
    return lower_gather(
        at, type, element_address(at, scalar_type(at->u, type), data_global(at->u, table), index),
        NULL);
}
