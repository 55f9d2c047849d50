add_executable(orca_step orca_step.cpp)
target_link_libraries(orca_step PRIVATE throng throng_internal)
set_target_properties(orca_step PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)

add_executable(car_gaps car_gaps.cpp)
target_link_libraries(car_gaps PRIVATE throng throng_options)
set_target_properties(car_gaps PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
