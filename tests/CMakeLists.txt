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
set_target_properties(throng_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
add_dependencies(throng_tests throng_cli)

include(GoogleTest)
gtest_discover_tests(throng_tests DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
  PROPERTIES TIMEOUT 900 ENVIRONMENT OMP_WAIT_POLICY=passive)
