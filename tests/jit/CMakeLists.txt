fjit_add_suite(jit fjit_test_support)
