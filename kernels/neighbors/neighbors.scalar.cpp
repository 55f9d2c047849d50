// Rows, halos, arrivals, gates, groups, gauges and the survey.
#include THRONG_LAUNCHER

#include "core/fill.hpp"
#include "facilities/admission.hpp"
#include "facilities/exit_queues.hpp"
#include "measure/frames.hpp"
#include "measure/measurements.hpp"
#include "navigation/groups.hpp"
#include "neighbors/halo.hpp"

THRONG_KERNEL(FillWords)
THRONG_KERNEL(CountPhases)
THRONG_KERNEL(CopyWords)
THRONG_KERNEL(RankAgents)
THRONG_KERNEL(PackRows)
THRONG_KERNEL(UnpackRows)
THRONG_KERNEL(ClearHaloBuffers)
THRONG_KERNEL(PackHalos)
THRONG_KERNEL(UnpackHalos)
THRONG_KERNEL(FindRoom)
THRONG_KERNEL(Admit)
THRONG_KERNEL(Enter)
THRONG_KERNEL(NumberClaims)
THRONG_KERNEL(CallTickets)
THRONG_KERNEL(PassGates)
THRONG_KERNEL(LinkMembers)
THRONG_KERNEL(FindStrays)
THRONG_KERNEL(AccumulateMeasurements)
THRONG_KERNEL(TakeFrame)
