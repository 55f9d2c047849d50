set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CUDA_STANDARD 20)
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)  # CMake knows this only from 3.25.2 on
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# -ffp-contract=off: a fused multiply-add rounds differently, and only some processors have one.
set(flags -Wall -Wextra -Wshadow -ffp-contract=off -fno-math-errno)
if(THRONG_WERROR)
  list(APPEND flags -Werror)
endif()
add_library(throng_options INTERFACE)
if(THRONG_SANITIZE)
  list(APPEND flags -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -DTHRONG_NO_FORCED_INLINE)
  # Assertions are on whatever the build type.
  list(APPEND flags -UNDEBUG)
  # These halve the time to compile. The address sanitizer sees most of what the checks on pointers would.
  list(APPEND flags -fno-sanitize=null,alignment,vptr,pointer-overflow,object-size -fno-sanitize-address-use-after-scope
       $<$<CXX_COMPILER_ID:GNU>:--param=asan-instrumentation-with-call-threshold=0>)
  add_link_options(-fsanitize=address,undefined)
endif()
target_compile_options(throng_options INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
