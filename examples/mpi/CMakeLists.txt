find_package(MPI QUIET COMPONENTS C)
if(NOT MPI_C_FOUND OR NOT MPIEXEC_EXECUTABLE)
  fjit_skip(example_mpi "MPI (libopenmpi-dev and openmpi-bin)")
  return()
endif()

fjit_add_example(mpi SOURCES sweep.c LIBRARIES fjit::fjit MPI::MPI_C
                 LAUNCHER ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2)
if(FJIT_BUILD_TESTS)
  set_property(TEST example_mpi PROPERTY FAIL_REGULAR_EXPRESSION "2 of 2 ranks compiled")
  # For Open MPI: whoever runs the test, and on however few cores, the two ranks start on this
  # machine and talk through its loopback and shared memory alone.
  set_property(TEST example_mpi PROPERTY ENVIRONMENT
               OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
               OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
               OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_plm=isolated OMPI_MCA_oob_tcp_if_include=lo
               OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
               OMPI_MCA_btl_vader_single_copy_mechanism=none)
endif()
