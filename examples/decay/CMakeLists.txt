fjit_add_example(decay SOURCES decay.c LIBRARIES fjit::fjit)
