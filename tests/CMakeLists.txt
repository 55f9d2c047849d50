find_package(GTest REQUIRED)
find_library(RAPIDCHECK_LIBRARY rapidcheck REQUIRED)

file(GLOB test_sources CONFIGURE_DEPENDS *.cpp)
add_executable(throng_tests ${test_sources})
target_link_libraries(throng_tests PRIVATE throng throng_internal GTest::gtest ${RAPIDCHECK_LIBRARY})
target_compile_definitions(throng_tests PRIVATE THRONG_PROGRAM="$<TARGET_FILE:throng_cli>"
  THRONG_SCENARIOS="${PROJECT_SOURCE_DIR}/scenarios" THRONG_STORED="${CMAKE_CURRENT_SOURCE_DIR}/stored"
  THRONG_MPIRUN="$<$<BOOL:${THRONG_MPI}>:${MPIEXEC_EXECUTABLE}>")
# The time goes into the library, and the tests compile in half the time like this.
target_compile_options(throng_tests PRIVATE -O0)
target_precompile_headers(throng_tests PRIVATE <filesystem> <functional> <fmt/format.h> <gtest/gtest.h>)
add_dependencies(throng_tests throng_cli)

include(GoogleTest)
gtest_discover_tests(throng_tests DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
  PROPERTIES TIMEOUT 900 ENVIRONMENT OMP_WAIT_POLICY=passive)
