# A program of your own on Throng. It takes an installed Throng, or with -DTHRONG_GIT=URL fetches and builds one.
cmake_minimum_required(VERSION 3.22)
project(door_widths LANGUAGES CXX)

if(THRONG_GIT)
  include(FetchContent)
  FetchContent_Declare(throng GIT_REPOSITORY ${THRONG_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(throng)
else()
  find_package(throng 0.1 REQUIRED)
endif()

add_executable(door_widths door_widths.cpp)
target_link_libraries(door_widths PRIVATE throng::throng)
