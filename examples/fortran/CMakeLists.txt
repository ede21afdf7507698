include(CheckLanguage)
check_language(Fortran)
if(NOT CMAKE_Fortran_COMPILER)
  fjit_skip(example_fortran "a Fortran compiler (gfortran)")
  return()
endif()
enable_language(Fortran)

# In a project of your own, the module's source is ${fjit_FORTRAN_MODULE}.
fjit_add_example(fortran SOURCES ${PROJECT_SOURCE_DIR}/include/fjit.f90 oscillator.f90
                 LIBRARIES fjit::fjit)
