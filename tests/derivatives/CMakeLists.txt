pkg_check_modules(mpfr REQUIRED IMPORTED_TARGET mpfr)
fjit_add_suite(derivatives fjit_test_support PkgConfig::mpfr)
