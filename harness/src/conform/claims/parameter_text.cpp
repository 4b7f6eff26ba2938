#include "conform/checks.hpp"
#include "text/encoding.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

/// Tries one plugin's conversions between values and text.
class TextTrips {
public:
    TextTrips(HostedPlugin& plugin, const SubjectOutline& subject) : plugin_(plugin), subject_(subject) {}

    Verdict judge(bool must_agree) {
        const std::vector<std::size_t> bounded = subject_.bounded_parameters();
        for (const std::size_t index : bounded) {
            try {
                try_parameter(index, std::clamp<std::size_t>(2000 / bounded.size(), 4, 64));
            } catch (const Error& error) {
                return {Grade::failed, fmt::format("in converting {} for '{}', {}", converting_,
                                                   subject_.parameters[index].name, error.what())};
            }
        }
        if (shown_ == 0) {
            return {Grade::skipped, "it shows no value as text"};
        }
        if (!garbled_.empty()) {
            return {must_agree ? Grade::failed : Grade::warning, garbled_};
        }
        if (!drift_.empty()) {
            return {must_agree ? Grade::failed : Grade::warning, drift_};
        }
        if (must_agree && read_ > 0 && !refusal_.empty()) {
            return {Grade::warning, refusal_};
        }
        return {.message =
                    fmt::format("it shows {} as text, and reads {} back", counted(shown_, "value"), read_)};
    }

private:
    void try_parameter(std::size_t index, std::size_t most_steps) {
        const ParameterId id{static_cast<std::uint32_t>(index)};
        const std::size_t own_steps = subject_.traits(index).steps;
        const std::size_t steps = own_steps > 0 ? std::min(own_steps, most_steps) : most_steps;
        for (std::size_t step = 0; step <= steps; ++step) {
            try_value(id, subject_.parameters[index],
                      subject_.value_at(index, static_cast<double>(step) / static_cast<double>(steps)));
        }
        // A user may type anything, and the plugin may make anything of it, but must not crash.
        for (const char* typed : {"", "nonsense", "-1e999"}) {
            converting_ = fmt::format("'{}'", typed);
            plugin_.value_of(id, typed);
        }
    }

    void try_value(ParameterId id, const Field& field, double value) {
        converting_ = fmt::to_string(value);
        const std::optional<std::string> text = plugin_.text_of(id, value);
        const std::optional<double> read = text ? plugin_.value_of(id, *text) : std::nullopt;
        shown_ += text ? 1U : 0U;
        if (text && decoded(*text) != *text) {
            garbled_ = fmt::format("it shows {} of '{}' as a text that is no valid UTF-8", value, field.name);
        }
        if (!read) {
            refusal_ = fmt::format("it converts some values to text and back, but not {} of '{}'", value,
                                   field.name);
            return;
        }
        ++read_;
        // Rounding may carry a value into another spelling, as from "1000 Hz" to "1.0 kHz".
        if (std::abs(*read - value) <= (field.range.maximum - field.range.minimum) / 1000 ||
            !drift_.empty()) {
            return;
        }
        const std::optional<std::string> again =
            std::isnan(*read)
                ? std::nullopt
                : plugin_.text_of(id, std::clamp(*read, field.range.minimum, field.range.maximum));
        if (again != text && again != without_sign_of_zero(*text)) {
            drift_ = fmt::format(
                "it shows {} of '{}' as '{}', reads that as {}, and shows the nearest valid value as '{}'",
                value, field.name, *text, *read, again.value_or(""));
        }
    }

    /// A small negative value is often shown as "-0.0", and read as 0.
    static std::string without_sign_of_zero(const std::string& text) {
        const bool is_zero = text.starts_with("-0") && text.find_first_of("123456789") == std::string::npos;
        return is_zero ? text.substr(1) : text;
    }

    HostedPlugin& plugin_;
    const SubjectOutline& subject_;
    /// What is being converted, for the message of a crash.
    std::string converting_;
    std::size_t shown_ = 0;
    std::size_t read_ = 0;
    /// These describe a text in another encoding, a round trip that changed the text, and one that the plugin
    /// refused, or are empty.
    std::string garbled_;
    std::string drift_;
    std::string refusal_;
};

Verdict judge_parameter_text(const CheckContext& context) {
    const SubjectOutline& subject = context.outline();
    Verdict verdict{Grade::skipped, "it is not a plugin"};
    if (subject.plugin) {
        // CLAP's own validator demands a round trip. Many plugins of other formats read only bare numbers.
        const bool must_agree = subject.description.type == "clap";
        context.inspect(
            [&](Unit& unit) { verdict = TextTrips(*as_plugin(unit), subject).judge(must_agree); });
    }
    return verdict;
}

} // namespace

constinit const ConformanceCheck parameter_text_check{
    .id = "parameter_text",
    .help = "A plugin crashes while it converts a parameter value to text, or any text to a value. Text that "
            "is not UTF-8, or that the plugin reads back as a different value, is a failure in CLAP and a "
            "warning in other formats",
    .trials = short_trials,
    .judge = judge_parameter_text};

} // namespace tapline::harness
