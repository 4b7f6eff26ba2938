#pragma once

#include <tapline/device/probe.hpp>

#include <ostream>

namespace tapline::harness {

std::string describe_probe(const ProbeResult& result);
void write_probe_json(const ProbeResult& result, std::ostream& out);

} // namespace tapline::harness
