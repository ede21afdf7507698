if(NOT TARGET fjit_command)
  fjit_skip(example_export "the fjit command")
  return()
endif()

# In a project of your own, the command's target is fjit::command.
add_custom_command(OUTPUT arrhenius.o arrhenius.h DEPENDS fjit_command
                   COMMAND fjit_command emit --as object --prefix arrhenius
                           --signature "T, uniform A, uniform E" "A * EXP(-E / (8.314 * T))"
                   VERBATIM)
fjit_add_example(export SOURCES rates.c arrhenius.o arrhenius.h)
target_include_directories(example_export PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
