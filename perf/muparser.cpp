// muparser as a peer of bench.py, through its C++ interface, with one call of Eval for each row.
#include <fjit.h>
#include <muParser.h>

#include <vector>

namespace {
struct formula {
    mu::Parser parser;
    std::vector<double> variables;
};
} // namespace

extern "C" {

// Returns null if muparser refuses the text. `values` holds each name's first value.
FJIT_API formula *formula_new(const char *text, size_t count, const char *const *names,
                              const double *values) {
    auto *made = new formula{{}, {values, values + count}};
    try {
        for (size_t k = 0; k < count; k++)
            made->parser.DefineVar(names[k], &made->variables[k]);
        made->parser.SetExpr(text);
        made->parser.Eval();
        return made;
    } catch (const mu::ParserError &) {
        delete made;
        return nullptr;
    }
}

FJIT_API void formula_free(formula *f) {
    delete f;
}

// The first `columns` names take their values from `table`, which holds one column after another.
FJIT_API void formula_run(formula *f, size_t columns, size_t rows, const double *table,
                          double *out) {
    for (size_t row = 0; row < rows; row++) {
        for (size_t k = 0; k < columns; k++)
            f->variables[k] = table[k * rows + row];
        out[row] = f->parser.Eval();
    }
}
}
