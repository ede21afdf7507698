/* Turns the outputs of a translated system into their derivative, laid out as a caller asked. */
#ifndef FJIT_ENGINE_DERIVATIVE_H
#define FJIT_ENGINE_DERIVATIVE_H

#include "engine/recipe.h"

typedef LIST(const equation *) equation_list;

/* An input's value, in a form in which its elements can be told from all others. */
const value *derivative_prepare_input(builder *b, const value *v);

/* The outputs of the derivative kernel. The pattern's arrays live in the job. */
equation_list derivative_outputs(builder *b, const recipe *r, const derivative_step *step,
                                 symbols inputs, equation_list outputs, fjit_pattern *pattern);

#endif
