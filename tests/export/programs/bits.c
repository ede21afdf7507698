/* Reads the columns x and y. For each exported formula, writes what its row loop gives, and then
 * what its function does. */
#include <stdio.h>
#include <stdlib.h>

#include "../bits.h"

int main(void) {
    static bits_real x[BITS_ROWS], y[BITS_ROWS], out[2][BITS_ROWS];
    if (!fread(x, sizeof x, 1, stdin) || !fread(y, sizeof y, 1, stdin))
        return EXIT_FAILURE;
    for (const exported_formula *f = exported_formulas; f->rows; f++) {
        /* Runs of 0, 1, 2, ... rows meet every length of tail. */
        for (size_t first = 0, count = 0; first < BITS_ROWS; first += count++)
            if (f->rows(count, x + first, y + first, BITS_K, out[0] + first) < 0)
                return EXIT_FAILURE;
        for (size_t i = 0; i < BITS_ROWS; i++)
            out[1][i] = f->function(x[i], y[i], BITS_K);
        fwrite(out, sizeof out, 1, stdout);
    }
    return EXIT_SUCCESS;
}
