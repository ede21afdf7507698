fjit_add_example(cxx SOURCES rate_law.cpp LIBRARIES fjit::fjit)
set_target_properties(example_cxx PROPERTIES CXX_STANDARD 11 CXX_EXTENSIONS OFF)
target_compile_options(example_cxx PRIVATE -pedantic)
