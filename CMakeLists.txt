cmake_minimum_required(VERSION 3.22)
project(throng VERSION 0.2.0 DESCRIPTION "Crowd evacuation simulator" LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(THRONG_TESTS "Build the tests and benchmarks" OFF)
option(THRONG_NATIVE "Build only the kernels that this machine would use; see cmake/KernelTargets.cmake" OFF)
option(THRONG_WERROR "Treat warnings and register spills as errors" OFF)
option(THRONG_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

include(GNUInstallDirs)
include(cmake/KernelTargets.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Options.cmake)

add_subdirectory(kernels)
add_subdirectory(src)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()

if(THRONG_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
