#include "scenario/build/preparation.hpp"

namespace tapline::harness {

void check_expected_names(const Preparation& work) {
    for (const auto& expectation : work.prepared.scenario.expectations) {
        expectation->check_names(work);
    }
}

void check_expected_windows(const Preparation& work) {
    for (const auto& expectation : work.prepared.scenario.expectations) {
        expectation->check_plan(work);
    }
}

} // namespace tapline::harness
