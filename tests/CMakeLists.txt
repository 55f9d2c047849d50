find_package(GTest REQUIRED)
find_library(RAPIDCHECK_LIBRARY rapidcheck REQUIRED)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS support/*.cpp unit/*.cpp scenario/*.cpp program/*.cpp)
add_executable(throng_tests ${test_sources})
target_include_directories(throng_tests PRIVATE .)
target_link_libraries(throng_tests PRIVATE throng throng_internal GTest::gtest ${RAPIDCHECK_LIBRARY})
target_compile_definitions(throng_tests PRIVATE THRONG_PROGRAM="$<TARGET_FILE:throng_cli>"
  THRONG_SCENARIOS="${PROJECT_SOURCE_DIR}/scenarios" THRONG_STORED="${CMAKE_CURRENT_SOURCE_DIR}/stored"
  THRONG_MPIRUN="$<$<BOOL:${THRONG_MPI}>:${MPIEXEC_EXECUTABLE}>")
# The time goes into the library, and the tests compile in half the time like this.
target_compile_options(throng_tests PRIVATE -O0)
set_target_properties(throng_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
add_dependencies(throng_tests throng_cli)

# gtest_discover_tests cannot label a test by its folder, so CTest runs discover.cmake instead.
file(GENERATE OUTPUT discover_tests.cmake CONTENT
  "set(program \"$<TARGET_FILE:throng_tests>\")\ninclude(\"${CMAKE_CURRENT_SOURCE_DIR}/discover.cmake\")\n")
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES "${CMAKE_CURRENT_BINARY_DIR}/discover_tests.cmake")
