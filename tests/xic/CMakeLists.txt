fjit_add_suite(xic fjit_core)
