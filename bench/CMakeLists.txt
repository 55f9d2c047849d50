add_executable(orca_step orca_step.cpp)
target_link_libraries(orca_step PRIVATE throng throng_internal)
set_target_properties(orca_step PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
