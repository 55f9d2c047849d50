// The emulated back end is the GPU back end's source, built by the host compiler.
#include "backend/gpu/device_backend.cu"  // NOLINT(bugprone-suspicious-include)
