# The kernels, compiled once for each target.
add_library(throng_kernel_headers INTERFACE)
target_include_directories(throng_kernel_headers INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(throng_kernel_headers SYSTEM INTERFACE ${RANDOM123_INCLUDE_DIR})

# These macros tell the code that launches kernels which targets exist. The kernels themselves do not see them, and so
# are not recompiled when a target is added.
add_library(throng_built_targets INTERFACE)
target_compile_definitions(throng_built_targets INTERFACE $<$<BOOL:${THRONG_CUDA}>:THRONG_HAS_CUDA>)
foreach(target IN ITEMS BASELINE AVX2 AVX512 EMULATED)
  if(NOT THRONG_${target})
    target_compile_definitions(throng_built_targets INTERFACE THRONG_NO_${target})
  endif()
endforeach()

# These files instantiate kernels. SIMD kernels are compiled for every instruction set, scalar ones for the baseline.
file(GLOB_RECURSE simd_kernels CONFIGURE_DEPENDS *.simd.cpp)
file(GLOB_RECURSE scalar_kernels CONFIGURE_DEPENDS *.scalar.cpp)

# Adds an object library for a target, and appends it to `throng_objects`.
macro(throng_kernel_library name target folder)
  add_library(${name} OBJECT ${ARGN})
  target_link_libraries(${name} PRIVATE throng_kernel_headers throng_options)
  target_compile_definitions(${name} PRIVATE THRONG_TARGET=${target}_code THRONG_TARGET_NAME=${target}
                             THRONG_LAUNCHER="backend/${folder}/launcher.hpp")
  list(APPEND throng_objects $<TARGET_OBJECTS:${name}>)
endmacro()

macro(throng_instruction_set isa arch)
  throng_kernel_library(throng_${isa} ${isa} cpu ${simd_kernels})
  string(TOUPPER ${isa} upper)
  target_compile_definitions(throng_${isa} PRIVATE THRONG_${upper} THRONG_ARCH=xsimd::${arch})
  target_compile_options(throng_${isa} PRIVATE -fopenmp-simd ${ARGN})
  target_link_libraries(throng_${isa} PRIVATE xsimd)
endmacro()

file(GLOB cpu_backend CONFIGURE_DEPENDS backend/cpu/*.cpp)
throng_kernel_library(throng_cpu baseline cpu ${cpu_backend} ${scalar_kernels})
target_link_libraries(throng_cpu PRIVATE OpenMP::OpenMP_CXX)

# The oldest instruction set comes first, because the linker keeps the first copy of an inline function.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  if(THRONG_BASELINE)
    throng_instruction_set(baseline sse2)
  endif()
  if(THRONG_AVX2)
    throng_instruction_set(avx2 avx2 -mavx2)
  endif()
  if(THRONG_AVX512)
    throng_instruction_set(avx512 avx512bw -mavx512f -mavx512dq -mavx512bw -mavx512vl -mavx512cd)
    # GCC 12 warns of its own AVX-512 intrinsics. The other targets check the same source.
    target_compile_options(throng_avx512 PRIVATE "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized;-Wno-uninitialized>")
  endif()
else()
  throng_instruction_set(baseline default_arch)
endif()

if(THRONG_EMULATED)
  throng_kernel_library(throng_emulated emulated gpu backend/gpu/emulated_backend.cpp ${simd_kernels} ${scalar_kernels})
  target_include_directories(throng_emulated SYSTEM PRIVATE ${THRUST_INCLUDE_DIR})
  target_compile_definitions(throng_emulated PRIVATE THRONG_MAKE_BACKEND=make_emulated_backend
                             THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
else()
  throng_kernel_library(throng_emulated emulated gpu backend/gpu/no_emulated.cpp)
endif()

if(THRONG_CUDA)
  # CMake picks a compiler by the file's name.
  foreach(source IN LISTS simd_kernels scalar_kernels)
    get_filename_component(name ${source} NAME_WLE)
    file(CONFIGURE OUTPUT ${name}.cu CONTENT "#include \"${source}\"\n")
    list(APPEND cuda_kernels ${CMAKE_CURRENT_BINARY_DIR}/${name}.cu)
  endforeach()
  throng_kernel_library(throng_cuda cuda gpu backend/gpu/device_backend.cu ${cuda_kernels})
  target_compile_definitions(throng_cuda PRIVATE THRONG_MAKE_BACKEND=make_cuda_backend)
  target_compile_options(throng_cuda PRIVATE --fmad=false --expt-relaxed-constexpr -Xcompiler=-ffp-contract=off)
  if(THRONG_WERROR)
    # A kernel that spills registers fails the build.
    target_compile_options(throng_cuda PRIVATE -Werror=all-warnings -Xptxas=--warn-on-spills,--warning-as-error)
  endif()
else()
  throng_kernel_library(throng_cuda cuda gpu backend/gpu/no_cuda.cpp)
endif()

set(throng_kernel_objects ${throng_objects} PARENT_SCOPE)
