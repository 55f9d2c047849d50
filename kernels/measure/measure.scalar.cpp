// Instantiates the scalar kernels of measurements and recordings.
#include THRONG_LAUNCHER

#include "measure/activity.hpp"
#include "measure/density.hpp"
#include "measure/frames.hpp"
#include "measure/measurements.hpp"
#include "measure/street_use.hpp"

THRONG_KERNEL(AccumulateMeasurements)
THRONG_KERNEL(CorrectForWalls)
THRONG_KERNEL(CountLeavers)
THRONG_KERNEL(DescribeExposed)
THRONG_KERNEL(SampleActivity)
THRONG_KERNEL(TakeFrame)
THRONG_KERNEL(SampleStreetUse)
