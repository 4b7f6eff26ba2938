#include "conform/checks.hpp"

#include <tapline/core/error.hpp>
#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace tapline::harness {

std::span<const ConformanceCheck* const> all_checks() {
#define TAPLINE_LIST_CHECK(name) &name##_check,
    static constexpr std::array checks{TAPLINE_CONFORMANCE_CHECKS(TAPLINE_LIST_CHECK)};
#undef TAPLINE_LIST_CHECK
    return checks;
}

const std::vector<std::string>& conformance_checks() {
    static const std::vector<std::string> ids = [] {
        std::vector<std::string> all;
        std::ranges::transform(all_checks(), std::back_inserter(all), &ConformanceCheck::id);
        return all;
    }();
    return ids;
}

const ConformanceCheck* find_check(std::string_view id) {
    const auto checks = all_checks();
    const auto found =
        std::ranges::find_if(checks, [&](const ConformanceCheck* check) { return check->id == id; });
    return found == checks.end() ? nullptr : *found;
}

const ConformanceCheck& check_named(std::string_view id) {
    const ConformanceCheck* check = find_check(id);
    if (check == nullptr) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("there is no check '{}'; {}", id, suggest(id, conformance_checks())));
    }
    return *check;
}

} // namespace tapline::harness
