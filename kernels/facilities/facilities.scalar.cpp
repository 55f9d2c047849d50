// Instantiates the scalar kernels of sources, exits, signals and stairs.
#include THRONG_LAUNCHER

#include "facilities/admission.hpp"
#include "facilities/exit_queues.hpp"
#include "facilities/signals.hpp"
#include "facilities/stairs.hpp"

THRONG_KERNEL(FindRoom)
THRONG_KERNEL(Admit)
THRONG_KERNEL(Enter)
THRONG_KERNEL(NumberClaims)
THRONG_KERNEL(CallTickets)
THRONG_KERNEL(PassGates)
THRONG_KERNEL(ObeySignals)
THRONG_KERNEL(ChangeLevel)
THRONG_KERNEL(Climb)
THRONG_KERNEL(CopyPortalImages)
