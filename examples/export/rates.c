/* A formula compiled ahead of time, by `fjit emit --as object`. This links neither fjit nor LLVM.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "arrhenius.h"

enum { ROWS = 3 };

int main(void) {
    double kelvin[ROWS] = {280, 300, 320}, factor = 1e9, energy = 5e4, rates[ROWS];
    bool right = arrhenius_rows(ROWS, kelvin, factor, energy, rates) == 0;
    for (int i = 0; i < ROWS; i++) {
        printf("%g K: %.17g\n", kelvin[i], rates[i]);
        right &= rates[i] == arrhenius_function(kelvin[i], factor, energy) &&
                 fabs(rates[i] / (factor * exp(-energy / (8.314 * kelvin[i]))) - 1) < 1e-15;
    }
    return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
