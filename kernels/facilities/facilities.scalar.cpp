// Instantiates the scalar kernels of sources, exits, signals and stairs.
#include THRONG_LAUNCHER

#include "facilities/admission.hpp"
#include "facilities/exit_queues.hpp"
#include "facilities/replay.hpp"
#include "facilities/signals.hpp"
#include "facilities/stairs.hpp"

THRONG_KERNEL(CheckStartPositions)
THRONG_KERNEL(Admit)
THRONG_KERNEL(Enter)
THRONG_KERNEL(EnterWalking)
THRONG_KERNEL(AssignQueuePositions)
THRONG_KERNEL(ServeQueues)
THRONG_KERNEL(LeaveQueues)
THRONG_KERNEL(ObeySignals)
THRONG_KERNEL(ChangeLevel)
THRONG_KERNEL(Climb)
THRONG_KERNEL(CopyPortalImages)
