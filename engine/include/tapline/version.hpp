#pragma once

/// The build reads the project's version from here.
#define TAPLINE_VERSION "0.2.0"
