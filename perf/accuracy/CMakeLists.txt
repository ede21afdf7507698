# The long run of the tests' comparison with MPFR.
pkg_check_modules(mpfr REQUIRED IMPORTED_TARGET mpfr)
set(shared ${PROJECT_SOURCE_DIR}/tests/math)
add_executable(accuracy accuracy.c ${shared}/routine.c ${shared}/sampling.c ${shared}/subjects.c)
target_include_directories(accuracy PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(accuracy PRIVATE fjit_core PkgConfig::mpfr)
