#pragma once

#include "workspace.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {

inline std::string fixture(const std::string& name) {
    return TAPLINE_BUILD_DIR "/fixtures/" + name;
}

/// A scenario in which noise goes through the faulty unit, `dut`.
inline std::string through_faulty(const std::string& fault) {
    return "modules: [" + fixture("libfaulty.so") +
           "]\nduration: 4000\nnodes:\n  hiss: {type: noise}\n  dut: {type: faulty, fault: " + fault +
           "}\nconnect: [hiss -> dut -> output]\n";
}

} // namespace tapline::test
