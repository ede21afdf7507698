# Each directory is one example: a program that checks its own result, and so is also a test.

# Builds example_NAME from SOURCES. With LAUNCHER, the test runs it through that command.
function(fjit_add_example name)
  cmake_parse_arguments(PARSE_ARGV 1 the "" "" "SOURCES;LIBRARIES;LAUNCHER")
  add_executable(example_${name} ${the_SOURCES})
  set_target_properties(example_${name} PROPERTIES
                        OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(example_${name} PRIVATE ${the_LIBRARIES} m)
  if(FJIT_BUILD_TESTS)
    add_test(NAME example_${name} COMMAND ${the_LAUNCHER} $<TARGET_FILE:example_${name}>)
    set_tests_properties(example_${name} PROPERTIES TIMEOUT 120)
  endif()
endfunction()

file(GLOB examples CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(example IN LISTS examples)
  cmake_path(GET example PARENT_PATH directory)
  add_subdirectory(${directory})
endforeach()
