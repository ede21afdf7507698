fjit_add_example(epidemic SOURCES epidemic.c LIBRARIES fjit::fjit)
