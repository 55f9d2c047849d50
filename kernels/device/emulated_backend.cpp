// The GPU back end's source, for the host compiler.
#include "device/device_backend.cu"  // NOLINT(bugprone-suspicious-include)
