#pragma once

#include "echo.hpp"

#include <tapline/hosts/wrapper.hpp>

inline tapline::Registry echo_units() {
    tapline::Registry registry;
    tapline::Wrapper<Echo>{
        .type = "echo",
        .channels = 1,
        .prepare = [](Echo& echo, double rate, int /*most_frames*/) { echo.prepare(rate); },
        .parameters = {{{.name = "feedback", .fallback = "0.5", .range = {0, 0.9}}, &Echo::set_feedback}}}
        .add_to(registry);
    return registry;
}
