# What the library's own code, and tests that look inside it, compile against.
add_library(throng_internal INTERFACE)
target_include_directories(throng_internal INTERFACE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(throng_internal INTERFACE THRONG_VERSION="${PROJECT_VERSION}")
target_link_libraries(throng_internal INTERFACE throng_kernel_headers throng_options GDAL::GDAL fmt::fmt
  nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus OpenMP::OpenMP_CXX)

# A folder as one file builds in a third of the time. The hot code is in kernels/, so little needs even -O2.
foreach(folder IN ITEMS scenario parallel world population routing engine output study api)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT THRONG_MPI)
    list(FILTER sources EXCLUDE REGEX "/mpi_[a-z]+.cpp$")
  endif()
  if(NOT THRONG_NCCL)
    list(FILTER sources EXCLUDE REGEX "/nccl_[a-z]+.cpp$")
  endif()
  set(part throng_part_${folder})
  add_library(${part} OBJECT ${sources})
  target_link_libraries(${part} PRIVATE throng_internal)
  set_target_properties(${part} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${part} PRIVATE $<$<CONFIG:Release>:$<IF:$<STREQUAL:${folder},world>,-O2,$<IF:$<STREQUAL:${folder},study>,-Og,-O1>>>)
  list(APPEND library_objects $<TARGET_OBJECTS:${part}>)
endforeach()
target_include_directories(throng_part_output SYSTEM PRIVATE ${ZSTD_INCLUDE_DIR} ${ZLIB_INCLUDE_DIRS})
target_include_directories(throng_part_study SYSTEM PRIVATE ${NLOPT_INCLUDE_DIR} ${BOOST_MATH_INCLUDE_DIR})

add_library(throng STATIC ${library_objects} ${throng_kernel_objects})
add_library(throng::throng ALIAS throng)
target_include_directories(throng PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_features(throng PUBLIC cxx_std_20)
target_link_libraries(throng PRIVATE throng_internal)
target_link_libraries(throng PRIVATE ZLIB::ZLIB ${ZSTD_LIBRARY} ${NLOPT_LIBRARY} ${CMAKE_DL_LIBS})
if(THRONG_MPI)
  target_compile_definitions(throng_part_parallel PRIVATE THRONG_HAS_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_include_directories(throng_part_parallel SYSTEM PRIVATE ${MPI_C_INCLUDE_DIRS})
  target_link_libraries(throng PRIVATE MPI::MPI_C)
endif()
if(THRONG_NCCL)
  target_compile_definitions(throng_internal INTERFACE THRONG_HAS_NCCL THRONG_NCCL_LIBRARY="${NCCL_LIBRARY}")
  target_include_directories(throng_internal SYSTEM INTERFACE ${NCCL_INCLUDE_DIR} ${CUDA_RUNTIME_INCLUDE_DIR})
endif()
if(THRONG_CUDA)
  target_link_libraries(throng PRIVATE CUDA::cudart_static)
endif()

file(GLOB_RECURSE scenario_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scenarios/*)
add_custom_command(OUTPUT bundled.cpp
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${PROJECT_SOURCE_DIR}/scenarios -DOUTPUT=bundled.cpp -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  DEPENDS ${scenario_files} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake VERBATIM)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(throng_cli ${cli_sources} bundled.cpp)
target_link_libraries(throng_cli PRIVATE throng throng_internal CLI11::CLI11)
target_compile_options(throng_cli PRIVATE -O0)  # it does no work of its own
set_target_properties(throng_cli PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 OUTPUT_NAME throng RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

install(TARGETS throng_cli throng)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/throng TYPE INCLUDE)
