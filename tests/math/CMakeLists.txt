pkg_check_modules(mpfr REQUIRED IMPORTED_TARGET mpfr)
fjit_add_suite(math fjit_core PkgConfig::mpfr)
