#include "hosts/values/parameter_text.hpp"

#include "core/truth.hpp"
#include "hosts/written_form.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tapline {
namespace {

constexpr double most_listed_steps = 1024;

/// The text as it counts when two are compared: in lower case, and without spaces.
std::string comparable(std::string_view text) {
    std::string letters = lowercase(text);
    std::erase(letters, ' ');
    return letters;
}

bool is_bare_number(const std::string& written) {
    const std::optional<ShownNumber> number = ShownNumber::parse(written);
    return number && (number->unit.empty() ||
                      (written.size() > 2 && (written.starts_with("0x") || written.starts_with("0o"))));
}

} // namespace

double ParameterText::convert(const std::string& written) const {
    if (const std::optional<std::string> share = unwrap(WrittenForm::normalized, written)) {
        return from_share(*share);
    }
    if (const std::optional<std::string> text = unwrap(WrittenForm::text, written)) {
        return from_text(*text);
    }
    return is_bare_number(written) ? from_bare_number(written) : from_text(written);
}

std::string ParameterText::doubt(const std::string& written) const {
    if (!is_bare_number(written)) {
        return {};
    }
    const double value = from_bare_number(written);
    if (const auto label = std::ranges::find(field_.labels, written, &std::pair<std::string, double>::first);
        label != field_.labels.end() && label->second != value) {
        return fmt::format("a bare '{}' of {} is not the choice that has this label; write `{}` for that",
                           field_.name, written, wrap(WrittenForm::text, written));
    }
    const std::optional<ShownNumber> shown = number_at(value);
    // A word in place of a number is only suspect where the number is a share, and no index or quantity.
    const bool is_share =
        field_.kind == FieldKind::number && field_.range.minimum == 0 && field_.range.maximum == 1;
    if (shown ? shows(value, {.amount = value}) ||
                    (field_.kind == FieldKind::integer && !step_values().empty() &&
                     shown->unit != comparable(field_.unit))
              : !is_share) {
        return {};
    }
    const std::string spelling = spelling_of(value);
    return fmt::format("a bare '{0}' of {1} is what the plugin shows as {2}; write `{3}` for that, or the "
                       "value that you mean in the same way",
                       field_.name, written, spelling,
                       is_bare_number(spelling) ? wrap(WrittenForm::text, spelling) : spelling);
}

double ParameterText::from_bare_number(const std::string& written) const {
    double value = 0;
    try {
        value = parameter_value(field_, written);
    } catch (const Error& error) {
        const std::optional<ShownNumber> wanted = ShownNumber::parse(written);
        if (const std::optional<double> shown = wanted ? find_quantity(written, *wanted) : std::nullopt) {
            const std::string spelling = spelling_of(*shown);
            // Only a symbol, such as dB, reads well directly after a number.
            const bool shows_symbol = field_.unit.size() <= 3 && spelling.ends_with(" " + field_.unit);
            throw Error(error.code(),
                        fmt::format("{}. For what the plugin shows as {}, write `{}`", error.what(), spelling,
                                    shows_symbol ? written + field_.unit : wrap(WrittenForm::text, written)),
                        error.field());
        }
        throw;
    }
    if (traits_.steps > 0 &&
        std::abs(value - nearest_step(value)) * traits_.steps >
            (field_.range.maximum - field_.range.minimum) / 20 &&
        field_.kind != FieldKind::integer) {
        refuse(written, fmt::format("that lies between two of its steps, of which the nearest is {} ({})",
                                    spelling_of(nearest_step(value)), nearest_step(value)));
    }
    return value;
}

double ParameterText::from_share(const std::string& written) const {
    const double share = parameter_value({.name = field_.name + ".normalized", .range = {0, 1}}, written);
    if (!is_bounded()) {
        refuse(wrap(WrittenForm::normalized, written), "it has no range, so write a number");
    }
    return nearest_step(plugin_.value_at_share(index_, share)
                            .value_or(std::lerp(field_.range.minimum, field_.range.maximum, share)));
}

double ParameterText::from_text(const std::string& text) const {
    if (const std::optional<double> labelled = find_label(text)) {
        return *labelled;
    }
    const std::optional<ShownNumber> wanted = ShownNumber::parse(text);
    if (const std::optional<double> value = wanted ? find_quantity(text, *wanted) : find_words(text)) {
        return *value;
    }
    const bool has_stray_unit = wanted && !wanted->unit.empty() && field_.unit.empty();
    if (!is_bounded() || !plugin_.text_of(index_, field_.range.minimum)) {
        refuse(text, (has_stray_unit ? "the plugin states no unit for it, and it takes " : "it takes ") +
                         describe_values(field_));
    }
    std::vector<std::string> labels;
    std::ranges::transform(step_values(), std::back_inserter(labels),
                           [&](double step) { return spelling_of(step); });
    if (!std::ranges::all_of(
            labels, [](const std::string& label) { return ShownNumber::parse(label).has_value(); })) {
        refuse(text, suggest(text, labels));
    }
    const std::string greatest = spelling_of(field_.range.maximum);
    const std::optional<ShownNumber> number = ShownNumber::parse(greatest);
    refuse(text,
           fmt::format("the plugin shows no such value; it shows {} to {}{}",
                       spelling_of(field_.range.minimum), greatest,
                       has_stray_unit && number && number->unit.empty() ? ", with no unit, so leave yours out"
                                                                        : ""));
}

std::optional<double> ParameterText::find_label(const std::string& text) const {
    for (const auto& [label, value] : field_.labels) {
        if (lowercase(label) == lowercase(text)) {
            return parameter_value(field_, value);
        }
    }
    const std::vector<double> steps = step_values();
    // Labels may differ in their letter case alone, as the chords "M7" and "m7" do.
    for (const bool is_exact : {true, false}) {
        for (const double value : steps) {
            const std::string label = text_at(value);
            if (is_exact ? label == text : comparable(label) == comparable(text)) {
                return value;
            }
        }
    }
    const bool is_switch =
        steps.size() == 2 || (!steps.empty() && field_.range.minimum == 0 && field_.range.maximum == 1);
    if (const std::optional<bool> truth = truth_of(text);
        truth && is_switch && (steps.size() == 2 || lowercase(text) == (*truth ? "true" : "false"))) {
        return *truth ? steps.back() : steps.front();
    }
    return std::nullopt;
}

std::optional<double> ParameterText::find_words(const std::string& text) const {
    const Range& range = field_.range;
    for (const double found :
         {plugin_.value_of(index_, text).value_or(range.minimum), range.minimum, range.maximum}) {
        const double value = nearest_value(field_, found);
        if (comparable(text_at(value)) == comparable(text) ||
            comparable(spelling_of(value)) == comparable(text)) {
            return value;
        }
    }
    return std::nullopt;
}

std::optional<double> ParameterText::find_quantity(const std::string& text, const ShownNumber& wanted) const {
    const std::string own_unit = ShownNumber::parse("0", field_.unit).value_or(ShownNumber{}).unit;
    const double plain = wanted.in(own_unit).value_or(wanted).amount;
    const auto fits = [&](std::optional<double> value) {
        return value && std::isfinite(*value) && shows(nearest_value(field_, *value), wanted);
    };
    const bool is_plain_valid = nearest_value(field_, plain) == plain;
    for (const std::string& asked : {fmt::to_string(plain), text}) {
        if (const std::optional<double> read = plugin_.value_of(index_, asked); fits(read)) {
            // A plugin that takes the number as it is may still add the noise of its own arithmetic.
            const bool is_plain = is_plain_valid && std::abs(*read - plain) <=
                                                        1e-6 * (field_.range.maximum - field_.range.minimum);
            return is_plain ? plain : nearest_value(field_, *read);
        }
    }
    // A plugin may show a word for some of the numbers in its own unit, such as "Off" for 0 Hz.
    const bool is_named =
        !own_unit.empty() && wanted.in(own_unit) && !number_at(plain) && field_.range.maximum != 1;
    if (is_plain_valid && (fits(plain) || is_named)) {
        return plain;
    }
    const std::optional<double> found =
        is_bounded() && plugin_.text_of(index_, field_.range.minimum) ? search_for(wanted) : std::nullopt;
    return fits(found) ? found : std::nullopt;
}

/// Halves the range until it has the middle of the values that are shown as the number. This serves plugins
/// that cannot read their own texts.
std::optional<double> ParameterText::search_for(const ShownNumber& wanted) const {
    const auto amount_at = [&](double value) {
        const std::optional<ShownNumber> shown = number_at(nearest_value(field_, value));
        // A text that is no number, such as "-inf", is taken for the lowest.
        return shown ? shown->in(wanted.unit).value_or(shown->in_base_unit()).amount
                     : -std::numeric_limits<double>::infinity();
    };
    const Range& range = field_.range;
    const double middle = std::midpoint(range.minimum, range.maximum);
    const double direction = amount_at(middle) < amount_at(range.minimum) ? -1 : 1;
    const auto edge = [&](bool is_upper) {
        double low = range.minimum;
        double high = range.maximum;
        for (int round = 0; round < 32; ++round) {
            const double value = std::midpoint(low, high);
            const double excess = (amount_at(value) - wanted.amount) * direction;
            (excess < 0 || (is_upper && excess == 0) ? low : high) = value;
        }
        return is_upper ? low : high;
    };
    return nearest_step(std::midpoint(edge(false), edge(true)));
}

bool ParameterText::shows(double value, const ShownNumber& wanted) const {
    const std::optional<ShownNumber> shown = number_at(value);
    if (!shown) {
        return false;
    }
    // A float cannot do better than this share of the largest number that the parameter shows.
    double noise = 1e-5 * std::abs(wanted.amount);
    for (const double end : {field_.range.minimum, field_.range.maximum}) {
        const std::optional<ShownNumber> largest = is_bounded() ? number_at(end) : std::nullopt;
        noise = std::max(noise, largest ? 1e-6 * std::abs(largest->amount) : 0);
    }
    const bool is_rounded = field_.rampable && plugin_.text_of(index_, value);
    const auto agrees = [&](const std::optional<ShownNumber>& number) {
        return number &&
               std::abs(number->amount - wanted.amount) <= noise + (is_rounded ? number->rounding : 0);
    };
    if (wanted.unit.empty()) {
        return agrees(shown) || agrees(shown->in_base_unit());
    }
    return agrees(shown->unit.empty() && implies_unit(wanted.unit) ? shown : shown->in(wanted.unit));
}

/// Whether a parameter that states no unit has this one all the same. Its name may say so, and a range far
/// below zero is in decibels rather than a factor.
bool ParameterText::implies_unit(const std::string& unit) const {
    for (const std::string& name : {field_.name, field_.alias}) {
        for (const std::string& ending : {" " + unit, "(" + unit + ")", "[" + unit + "]", "_" + unit}) {
            if (lowercase(name).ends_with(ending)) {
                return true;
            }
        }
    }
    const std::optional<ShownNumber> lowest = is_bounded() ? number_at(field_.range.minimum) : std::nullopt;
    return unit == "db" && lowest && lowest->amount < -1;
}

std::string ParameterText::text_at(double value) const {
    std::optional<std::string> text = plugin_.text_of(index_, value);
    return text ? std::move(*text) : fmt::to_string(value);
}

std::optional<ShownNumber> ParameterText::number_at(double value) const {
    return ShownNumber::parse(text_at(value), field_.unit);
}

std::string ParameterText::spelling_of(double value) const {
    const std::string text = text_at(value);
    const bool lacks_unit =
        !field_.unit.empty() && (is_bare_number(text) || lowercase(text).ends_with("inf"));
    return lacks_unit ? text + " " + field_.unit : text;
}

std::vector<double> ParameterText::step_values() const {
    return tapline::step_values(field_, traits_, most_listed_steps);
}

double ParameterText::nearest_step(double value) const {
    const Range& range = field_.range;
    if (traits_.steps == 0 || field_.kind == FieldKind::integer || !is_bounded()) {
        return nearest_value(field_, value);
    }
    const double step = std::round((value - range.minimum) / (range.maximum - range.minimum) * traits_.steps);
    return nearest_value(field_, std::lerp(range.minimum, range.maximum, step / traits_.steps));
}

bool ParameterText::is_bounded() const {
    return std::isfinite(field_.range.maximum - field_.range.minimum) &&
           field_.range.minimum < field_.range.maximum;
}

void ParameterText::refuse(const std::string& written, const std::string& fix) const {
    throw Error(ErrorCode::invalid_value, fmt::format("'{}' cannot be '{}'; {}", field_.name, written, fix),
                field_.name);
}

} // namespace tapline
