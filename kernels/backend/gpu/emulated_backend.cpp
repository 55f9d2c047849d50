// The GPU back end's source, for the host compiler.
#include "backend/gpu/device_backend.cu"  // NOLINT(bugprone-suspicious-include)
