fjit_add_suite(ir fjit_test_support)
