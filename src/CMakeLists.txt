find_program(FJIT_LLVM_CONFIG NAMES llvm-config-19 llvm-config REQUIRED)
foreach(query IN ITEMS version includedir libfiles)
  execute_process(COMMAND ${FJIT_LLVM_CONFIG} --link-shared --${query}
                  OUTPUT_VARIABLE llvm_${query} OUTPUT_STRIP_TRAILING_WHITESPACE
                  COMMAND_ERROR_IS_FATAL ANY)
endforeach()
if(llvm_version VERSION_LESS 19)
  message(FATAL_ERROR "fjit needs LLVM 19 (Debian: llvm-19-dev), but found ${llvm_version}. "
                      "Set FJIT_LLVM_CONFIG to its llvm-config.")
endif()
pkg_check_modules(sleef REQUIRED IMPORTED_TARGET sleef)

# Exact number <-> text, which the library's clients use too.
add_library(fjit_number OBJECT base/number.cpp)
target_include_directories(fjit_number PUBLIC .)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS
     base/*.c syntax/*.c ir/*.c math/*.c value/*.c dialect/*.c runtime/*.c engine/*.c)
file(GLOB jit_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/jit/*.c)
set_source_files_properties(${jit_sources} PROPERTIES COMPILE_OPTIONS "-isystem${llvm_includedir}")
string(MAKE_C_IDENTIFIER "fjit_${PROJECT_VERSION}_" runtime_prefix)
set_source_files_properties(${PROJECT_SOURCE_DIR}/jit/export.c PROPERTIES
                            COMPILE_DEFINITIONS FJIT_RUNTIME_PREFIX="${runtime_prefix}")

# The library with its internals in reach, for the tests.
add_library(fjit_core STATIC ${core_sources} ${jit_sources} $<TARGET_OBJECTS:fjit_number>)
target_include_directories(fjit_core PUBLIC . ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
set(core_libraries ${llvm_libfiles} PkgConfig::sleef Threads::Threads ${CMAKE_DL_LIBS} m)
target_link_libraries(fjit_core PUBLIC ${core_libraries})

add_library(fjit SHARED $<TARGET_OBJECTS:fjit_core> $<TARGET_OBJECTS:fjit_number>)
add_library(fjit::fjit ALIAS fjit)
target_include_directories(fjit PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(fjit PRIVATE ${core_libraries})
target_link_options(fjit PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map
                                 LINKER:--no-undefined LINKER:--build-id)
set_target_properties(fjit PROPERTIES VERSION ${PROJECT_VERSION}
                                      SOVERSION ${PROJECT_VERSION_MAJOR})

if(FJIT_BUILD_COMMAND)
  foreach(client IN ITEMS table cli)
    if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${client}/CMakeLists.txt)
      add_subdirectory(${client})
    endif()
  endforeach()
endif()
