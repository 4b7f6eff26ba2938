#include "conform/checks.hpp"
#include "conform/claims/same_parameter_value.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

namespace tapline::harness {
namespace {

Verdict judge_parameter_defaults(const CheckContext& context) {
    Verdict verdict{Grade::skipped, "it has no parameters"};
    const CheckContext plain = context.at_defaults();
    const auto inspect = [&](const PreparedScenario& prepared) {
        const Unit& unit = prepared.unit_of(context.spec().name);
        const Settings& given = plain.spec().settings;
        for (std::uint32_t index = 0; index < unit.parameters().size() && verdict.grade != Grade::failed;
             ++index) {
            const Field& field = unit.parameters()[index];
            verdict = {.message =
                           index == 0
                               ? "1 parameter starts at a default that is in range"
                               : fmt::format("{} parameters start at defaults that are in range", index + 1)};
            try {
                const double value = unit.value(ParameterId{index});
                if (!field.fallback.empty() &&
                    !is_same_parameter_value(field, parameter_value(field, field.fallback), value) &&
                    !given.has(field.name) && !given.has("preset") && !given.has("state")) {
                    verdict = {Grade::failed, fmt::format("'{}' starts at {}, and declares the default {}",
                                                          field.name, value, field.fallback)};
                }
            } catch (const Error& error) {
                verdict = {Grade::failed, fmt::format("a default is out of range: {}", error.what())};
            }
        }
    };
    plain.take({.before = inspect});
    return verdict;
}

} // namespace

constinit const ConformanceCheck parameter_defaults_check{
    .id = "parameter_defaults",
    .help = "A parameter's default is outside its range, or is not the value that the parameter starts with",
    .judge = judge_parameter_defaults};

} // namespace tapline::harness
