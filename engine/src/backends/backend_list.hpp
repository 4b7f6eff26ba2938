#pragma once

#include "backends/backend_description.hpp"

/// To add a backend, define `NAME_backend()` in a folder of its own, and add its name here.
#define TAPLINE_EACH_BACKEND(X) X(jack) X(alsa) X(pulse)

namespace tapline {

#define TAPLINE_DECLARE_BACKEND(name) BackendDescription name##_backend();
TAPLINE_EACH_BACKEND(TAPLINE_DECLARE_BACKEND)

} // namespace tapline
