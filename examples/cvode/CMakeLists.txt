find_path(FJIT_CVODE_INCLUDE cvode/cvode.h)
find_library(FJIT_CVODE_LIBRARY sundials_cvode)
if(NOT FJIT_CVODE_INCLUDE OR NOT FJIT_CVODE_LIBRARY)
  message(STATUS "Skipping the CVODE example: SUNDIALS (libsundials-dev) is not installed")
  if(FJIT_BUILD_TESTS)
    add_test(NAME example_cvode COMMAND ${CMAKE_COMMAND} -E echo "SUNDIALS is not installed")
    set_tests_properties(example_cvode PROPERTIES SKIP_REGULAR_EXPRESSION "not installed")
  endif()
  return()
endif()

# The benchmark of systems uses this too.
add_library(cvode_integrate STATIC integrate.c)
target_include_directories(cvode_integrate PUBLIC .)
target_include_directories(cvode_integrate SYSTEM PRIVATE ${FJIT_CVODE_INCLUDE})
target_link_libraries(cvode_integrate PRIVATE ${FJIT_CVODE_LIBRARY})

fjit_add_example(cvode SOURCES robertson.c LIBRARIES fjit::fjit cvode_integrate)
