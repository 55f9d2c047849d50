file(GLOB library_sources CONFIGURE_DEPENDS
  scenario/*.cpp world/*.cpp population/*.cpp engine/*.cpp output/*.cpp api/*.cpp)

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
# Parsing these once halves the build.
set(common_headers <algorithm> <array> <chrono> <cmath> <filesystem> <functional> <map> <memory> <numeric>
                   <optional> <set> <span> <string> <vector> <fmt/format.h>)
target_precompile_headers(throng PRIVATE ${common_headers})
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
set_target_properties(throng_cli PROPERTIES OUTPUT_NAME throng RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

install(TARGETS throng_cli throng)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/throng TYPE INCLUDE)
