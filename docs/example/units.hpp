#pragma once

#include "echo.hpp"

#include <tapline/adapters/adapter.hpp>

inline tapline::Registry echo_units() {
    tapline::Registry registry;
    tapline::Adapter<Echo>("echo")
        .channels(1)
        .prepare(&Echo::prepare)
        .parameter("feedback", 0.5, {0, 0.9}, &Echo::set_feedback)
        .process(&Echo::process)
        .add_to(registry);
    return registry;
}
