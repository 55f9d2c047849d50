set(folders scenario parallel world population engine output study api)
foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${folder})
  list(APPEND library_sources ${sources})
endforeach()
if(NOT THRONG_MPI)
  list(FILTER library_sources EXCLUDE REGEX "/mpi_[a-z]+.cpp$")
endif()
if(NOT THRONG_NCCL)
  list(FILTER library_sources EXCLUDE REGEX "/nccl_[a-z]+.cpp$")
endif()

# What the library's own code, and tests that look inside it, compile against.
add_library(throng_internal INTERFACE)
target_include_directories(throng_internal INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(throng_internal INTERFACE THRONG_VERSION="${PROJECT_VERSION}")
target_link_libraries(throng_internal INTERFACE throng_kernel_headers throng_options GDAL::GDAL fmt::fmt
  nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus OpenMP::OpenMP_CXX)

add_library(throng STATIC ${library_sources} ${throng_kernel_objects})
add_library(throng::throng ALIAS throng)
target_include_directories(throng PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_features(throng PUBLIC cxx_std_20)
target_link_libraries(throng PRIVATE throng_internal)
target_link_libraries(throng PRIVATE ZLIB::ZLIB ${ZSTD_LIBRARY} ${NLOPT_LIBRARY} ${CMAKE_DL_LIBS})
target_include_directories(throng SYSTEM PRIVATE ${ZSTD_INCLUDE_DIR} ${NLOPT_INCLUDE_DIR} ${BOOST_MATH_INCLUDE_DIR})
# A folder as one file builds in a third of the time. The hot code is in kernels/, and -O3 gains nothing here.
set_target_properties(throng PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_compile_options(throng PRIVATE $<$<CONFIG:Release>:-O2>)
if(THRONG_MPI)
  target_compile_definitions(throng PRIVATE THRONG_HAS_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(throng PRIVATE MPI::MPI_C)
  target_include_directories(throng SYSTEM PRIVATE ${MPI_C_INCLUDE_DIRS})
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
