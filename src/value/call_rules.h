/* How to differentiate the calls that the value layer makes. */
#ifndef FJIT_VALUE_CALL_RULES_H
#define FJIT_VALUE_CALL_RULES_H

#include "ir/differentiate.h"

extern const ir_call_rules value_call_rules;

#endif
