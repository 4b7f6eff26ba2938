#include "expect/kinds.hpp"

#include <algorithm>

namespace tapline::harness {

const std::vector<ExpectationKind>& expectation_kinds() {
#define TAPLINE_LIST_EXPECTATION(name) name##_expectation(),
    static const std::vector<ExpectationKind> kinds{TAPLINE_EXPECTATION_KINDS(TAPLINE_LIST_EXPECTATION)};
#undef TAPLINE_LIST_EXPECTATION
    return kinds;
}

const std::vector<std::string>& expectation_keys() {
    static const std::vector<std::string> keys = [] {
        std::vector<std::string> all;
        std::ranges::transform(expectation_kinds(), std::back_inserter(all),
                               [](const ExpectationKind& kind) { return kind.key.name; });
        return all;
    }();
    return keys;
}

} // namespace tapline::harness
