# The native halves of bench.py, which run only on the machine that builds them.
add_library(bench_driver MODULE driver.c)
target_link_libraries(bench_driver PRIVATE fjit)
target_compile_options(bench_driver PRIVATE -march=native)

pkg_check_modules(muparser IMPORTED_TARGET muparser)
if(muparser_FOUND)
  add_library(bench_muparser MODULE muparser.cpp)
  target_link_libraries(bench_muparser PRIVATE fjit PkgConfig::muparser)
endif()

file(GLOB parts CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(part IN LISTS parts)
  cmake_path(GET part PARENT_PATH directory)
  add_subdirectory(${directory})
endforeach()
