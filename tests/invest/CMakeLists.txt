fjit_add_suite(invest fjit_core)
