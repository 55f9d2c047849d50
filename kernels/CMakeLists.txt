# The kernels, compiled once for each target.
add_library(throng_kernel_headers INTERFACE)
target_include_directories(throng_kernel_headers INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(throng_kernel_headers SYSTEM INTERFACE ${RANDOM123_INCLUDE_DIR})

# Adds an object library, and appends it to `throng_objects`.
macro(throng_kernel_library name)
  add_library(${name} OBJECT ${ARGN})
  target_link_libraries(${name} PRIVATE throng_kernel_headers throng_options)
  list(APPEND throng_objects $<TARGET_OBJECTS:${name}>)
endmacro()

macro(throng_instruction_set isa arch)
  throng_kernel_library(throng_${isa} cpu/launchers.cpp)
  string(TOUPPER ${isa} upper)
  target_compile_definitions(throng_${isa} PRIVATE THRONG_TARGET=${isa}_code THRONG_${upper}
                             THRONG_ARCH=xsimd::${arch} THRONG_LAUNCHERS=${isa}_launchers)
  target_compile_options(throng_${isa} PRIVATE ${ARGN})
  target_link_libraries(throng_${isa} PRIVATE xsimd OpenMP::OpenMP_CXX)
endmacro()

throng_kernel_library(throng_cpu cpu/cpu_backend.cpp cpu/resort.cpp)
target_link_libraries(throng_cpu PRIVATE OpenMP::OpenMP_CXX)

# From the least to the most demanding: of equal inline functions, the linker keeps the first.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  throng_instruction_set(baseline sse2)
  throng_instruction_set(avx2 avx2 -mavx2)
  throng_instruction_set(avx512 avx512bw -mavx512f -mavx512dq -mavx512bw -mavx512vl -mavx512cd)
  # GCC 12 warns of its own AVX-512 intrinsics. The other targets check the same source.
  target_compile_options(throng_avx512 PRIVATE "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized;-Wno-uninitialized>")
else()
  throng_instruction_set(baseline default_arch)
endif()

throng_kernel_library(throng_emulated device/emulated_backend.cpp)
target_include_directories(throng_emulated SYSTEM PRIVATE ${THRUST_INCLUDE_DIR})
target_compile_definitions(throng_emulated PRIVATE THRONG_TARGET=emulated_code
  THRONG_MAKE_BACKEND=make_emulated_backend THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)

if(THRONG_CUDA)
  throng_kernel_library(throng_cuda device/device_backend.cu)
  target_compile_definitions(throng_cuda PRIVATE THRONG_TARGET=cuda_code THRONG_MAKE_BACKEND=make_cuda_backend)
  target_compile_options(throng_cuda PRIVATE --fmad=false --expt-relaxed-constexpr -Xcompiler=-ffp-contract=off)
  if(THRONG_WERROR)
    # A kernel that spills registers fails the build.
    target_compile_options(throng_cuda PRIVATE -Werror=all-warnings -Xptxas=--warn-on-spills,--warning-as-error)
  endif()
else()
  throng_kernel_library(throng_cuda device/no_cuda.cpp)
endif()

set(throng_kernel_objects ${throng_objects} PARENT_SCOPE)
