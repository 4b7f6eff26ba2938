#include "unit/settings/value.hpp"

#include "core/truth.hpp"
#include "dsp/stable_math.hpp"
#include "platform/float_environment.hpp"
#include "unit/settings/quantity.hpp"

#include <tapline/core/error.hpp>
#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace tapline {
namespace {

/// At any rate, a time this long still counts its frames exactly in a double.
constexpr std::int64_t most_seconds = 1'000'000;
constexpr std::int64_t most_frames = most_seconds * SampleRate::highest;
constexpr int most_decimals = 18;

[[noreturn]] void refuse(const Field& field, std::string_view written, std::string_view fix) {
    throw Error(ErrorCode::invalid_value, fmt::format("'{}' cannot be {}; {}", field.name, written, fix),
                field.name);
}

/// YAML also writes whole numbers as 0x1F and 0o17.
std::string in_decimal(std::string text) {
    if (text.starts_with("0x") || text.starts_with("0o")) {
        std::uint64_t value = 0;
        const char* end = text.data() + text.size();
        if (const auto [stop, error] = std::from_chars(text.data() + 2, end, value, text[1] == 'x' ? 16 : 8);
            stop == end && error == std::errc{}) {
            return std::to_string(value);
        }
    }
    return text;
}

/// Reads a value from the text that a user wrote, into the type of its field.
class Reader {
public:
    Reader(const Field& field, std::string text)
        : field_(field),
          text_(field.kind == FieldKind::integer || field.kind == FieldKind::note
                    ? in_decimal(std::move(text))
                    : std::move(text)) {}

    Value read() const {
        switch (field_.kind) {
        case FieldKind::number: return ranged(plain_number().to_double());
        case FieldKind::integer: return integer();
        case FieldKind::level: return ranged(level());
        case FieldKind::frequency: return frequency();
        case FieldKind::rate: return rate();
        case FieldKind::time: return time();
        case FieldKind::note: return note();
        case FieldKind::boolean: return boolean();
        case FieldKind::choice: return choice();
        case FieldKind::text:
        case FieldKind::path: return text();
        case FieldKind::numbers:
        case FieldKind::texts:
        case FieldKind::named_values:
        case FieldKind::list: break;
        }
        wrong();
    }

private:
    [[noreturn]] void wrong(std::string_view fix) const {
        refuse(field_, text_.empty() ? "empty" : fmt::format("'{}'", text_), fix);
    }

    [[noreturn]] void wrong() const {
        std::string_view example;
        if (field_.kind == FieldKind::level) {
            example = ", such as 0.5 or -6dB";
        } else if (field_.kind == FieldKind::time) {
            example = ", such as 4800 (frames), 200us, 250ms, 1.5s or 4beats";
        }
        wrong(fmt::format("it takes {}{}", describe_values(field_), example));
    }

    Quantity quantity(std::initializer_list<std::string_view> units) const {
        const std::optional<Quantity> parsed = Quantity::parse(text_);
        if (parsed && parsed->unit.starts_with(',')) {
            wrong("write numbers with a decimal point, and no comma");
        }
        if (!parsed || std::ranges::find(units, parsed->unit) == units.end()) {
            wrong();
        }
        return *parsed;
    }

    /// A number in the field's own unit, or one of its labels. A label that reads as a number never counts.
    Quantity plain_number() const {
        const std::optional<Quantity> parsed = Quantity::parse(text_);
        for (const auto& [label, value] : field_.labels) {
            if ((!parsed || !parsed->unit.empty()) && lowercase(label) == lowercase(text_)) {
                return Quantity::parse(fmt::to_string(value)).value_or(Quantity{});
            }
        }
        return quantity({"", lowercase(field_.unit)});
    }

    double ranged(double value) const {
        if (!in_range(field_.range, value)) {
            wrong();
        }
        return value;
    }

    std::int64_t integer() const {
        const std::optional<std::int64_t> value = plain_number().to_integer();
        if (!value) {
            wrong();
        }
        ranged(static_cast<double>(*value));
        return *value;
    }

    double level() const {
        const std::string lower = lowercase(text_);
        if (lower == "-infdb" || lower == "-inf db") {
            return 0;
        }
        const Quantity parsed = quantity({"", "db", "dbfs"});
        return parsed.unit.empty() ? parsed.to_double() : dsp::level_from_decibels(parsed.to_double());
    }

    /// The power of ten in a unit's first letter.
    static int prefix(const Quantity& quantity) {
        switch (quantity.unit.empty() ? ' ' : quantity.unit.front()) {
        case 'k': return 3;
        case 'm': return -3;
        case 'u': return -6;
        default: return 0;
        }
    }

    double frequency() const {
        const Quantity parsed = quantity({"", "hz", "khz", "k"});
        return ranged(parsed.to_double(prefix(parsed)));
    }

    std::int64_t rate() const {
        const Quantity parsed = quantity({"", "hz", "khz", "k"});
        const auto supported = [&](int shift) {
            const std::int64_t hz = parsed.to_integer(shift).value_or(0);
            return hz >= SampleRate::lowest && hz <= SampleRate::highest ? hz : 0;
        };
        if (const std::int64_t hz = supported(prefix(parsed)); hz != 0) {
            return hz;
        }
        if (parsed.unit.empty() && supported(3) != 0) {
            wrong(fmt::format("a bare rate is in Hz, so write {} or {}kHz", supported(3), text_));
        }
        wrong();
    }

    Duration time() const {
        const Quantity parsed = quantity({"", "frames", "frame", "s", "ms", "us", "beats", "beat"});
        const bool in_frames = parsed.unit.empty() || parsed.unit.starts_with("frame");
        if (parsed.negative) {
            wrong("a time is never negative");
        }
        const int shift = prefix(parsed);
        if (parsed.to_double(shift) > static_cast<double>(in_frames ? most_frames : most_seconds)) {
            wrong(fmt::format("the longest time is {}s", most_seconds));
        }
        const int decimals = std::max(0, -(parsed.exponent + shift));
        if (in_frames && decimals > 0) {
            wrong(parsed.unit.empty()
                      ? fmt::format("a bare number counts whole frames, so write {}s for seconds", text_)
                      : "frames are whole");
        }
        const std::optional<std::int64_t> numerator = parsed.to_integer(shift + decimals);
        if (!numerator || decimals > most_decimals) {
            wrong(fmt::format("write it with at most {} digits", most_decimals));
        }
        std::int64_t denominator = 1;
        for (int place = 0; place < decimals; ++place) {
            denominator *= 10;
        }
        if (parsed.unit.starts_with("beat")) {
            return Duration::beats(*numerator, denominator);
        }
        return in_frames ? Duration{*numerator} : Duration::seconds(*numerator, denominator);
    }

    std::int64_t note() const {
        const std::string lower = lowercase(text_);
        std::string_view rest = lower;
        // Each letter's place is its semitone within the octave.
        const std::size_t letter = rest.empty() || rest.front() == ' '
                                       ? std::string_view::npos
                                       : std::string_view{"c d ef g a b"}.find(rest.front());
        std::int64_t semitones = 0;
        if (letter != std::string_view::npos) {
            rest.remove_prefix(1);
            const int accidental = (rest.starts_with('#') ? 1 : 0) - (rest.starts_with('b') ? 1 : 0);
            rest.remove_prefix(accidental == 0 ? 0 : 1);
            semitones = 12 + static_cast<std::int64_t>(letter) + accidental;
        }
        const std::optional<Quantity> parsed = Quantity::parse(rest);
        const std::int64_t number = parsed && parsed->unit.empty() ? parsed->to_integer().value_or(128) : 128;
        const std::int64_t value = semitones + (std::clamp<std::int64_t>(number, -2, 128) *
                                                (letter == std::string_view::npos ? 1 : 12));
        if (value < 0 || value > 127) {
            wrong();
        }
        return value;
    }

    bool boolean() const {
        const std::optional<bool> truth = truth_of(text_);
        if (!truth) {
            wrong();
        }
        return *truth;
    }

    std::string choice() const {
        const auto found = std::ranges::find(field_.choices, lowercase(text_), lowercase);
        if (found == field_.choices.end()) {
            wrong(suggest(text_, field_.choices));
        }
        return *found;
    }

    std::string text() const {
        if (text_.empty() || text_.find('\0') != std::string::npos) {
            wrong();
        }
        return text_;
    }

    const Field& field_;
    std::string text_;
};

Value checked_list(const Field& field, const std::vector<Settings>& items) {
    if (field.kind != FieldKind::list) {
        refuse(field, "a list", "it takes " + describe_values(field));
    }
    std::vector<Settings> checked;
    checked.reserve(items.size());
    for (const Settings& item : items) {
        checked.push_back(item.checked(field.items));
    }
    return checked;
}

Value checked_numbers(const Field& field, const std::vector<double>& numbers) {
    if (field.kind != FieldKind::numbers || numbers.empty()) {
        refuse(field, numbers.empty() ? "empty" : "a list", "it takes " + describe_values(field));
    }
    for (const double number : numbers) {
        require_in_range(field, number);
    }
    return numbers;
}

Value checked_texts(const Field& field, const std::vector<std::string>& texts) {
    const auto has_nul = [](const std::string& text) { return text.find('\0') != std::string::npos; };
    if (field.kind != FieldKind::texts || texts.empty() || std::ranges::any_of(texts, has_nul)) {
        refuse(field, texts.empty() ? "empty" : "that list", "it takes " + describe_values(field));
    }
    return texts;
}

Value checked_time(const Field& field, Duration time) {
    if (field.kind != FieldKind::time) {
        refuse(field, "a time", "it takes " + describe_values(field));
    }
    const bool too_long = time.denominator() == 0 ? time.numerator() > most_frames
                                                  : time.numerator() / time.denominator() > most_seconds;
    if (time.numerator() < 0 || time.denominator() < 0 || too_long) {
        refuse(field, "that time", fmt::format("it takes 0 to {}s", most_seconds));
    }
    return time;
}

} // namespace

bool in_range(const Range& range, double value, std::optional<SampleRate> rate) noexcept {
    const double maximum =
        range.up_to_nyquist && rate ? std::min(range.maximum, rate->as_double() / 2) : range.maximum;
    const bool fits_a_sample = std::abs(value) <= std::numeric_limits<float>::max();
    return fits_a_sample && (range.open ? range.minimum < value && value < maximum
                                        : range.minimum <= value && value <= maximum);
}

bool accepts(const Field& field, double value, std::optional<SampleRate> rate) noexcept {
    const auto is_index_below = [&](std::size_t count) {
        return value >= 0 && value < static_cast<double>(count) && value == std::floor(value);
    };
    switch (field.kind) {
    case FieldKind::choice: return is_index_below(field.choices.size());
    case FieldKind::boolean: return is_index_below(2);
    case FieldKind::note: return is_index_below(128);
    case FieldKind::integer: return value == std::floor(value) && in_range(field.range, value);
    default: return in_range(field.range, value, rate);
    }
}

double nearest_accepted(const Field& field, double value) noexcept {
    const auto between = [](double number, double least, double most) {
        return std::max(least, std::min(number, most));
    };
    const Range& range = field.range;
    const double least = range.open ? std::nextafter(range.minimum, range.maximum) : range.minimum;
    const double most = range.open ? std::nextafter(range.maximum, range.minimum) : range.maximum;
    switch (field.kind) {
    case FieldKind::choice:
        return between(std::round(value), 0, static_cast<double>(field.choices.size()) - 1);
    case FieldKind::boolean: return between(std::round(value), 0, 1);
    case FieldKind::note: return between(std::round(value), 0, 127);
    case FieldKind::integer: return between(std::round(value), std::ceil(least), std::floor(most));
    default: return between(value, least, most);
    }
}

double parameter_value(const Field& field, const Value& value) {
    return std::visit(
        [&]<typename Type>(const Type& checked) -> double {
            if constexpr (std::is_arithmetic_v<Type>) {
                return static_cast<double>(checked);
            } else if constexpr (std::is_same_v<Type, std::string>) {
                if (field.kind == FieldKind::choice) {
                    return static_cast<double>(std::ranges::find(field.choices, checked) -
                                               field.choices.begin());
                }
            }
            refuse(field, "a parameter",
                   "only numbers, levels, frequencies, notes, choices and booleans can be");
        },
        checked_value(field, value));
}

void require_in_range(const Field& field, double value, std::optional<SampleRate> rate) {
    if (!accepts(field, value, rate)) {
        const std::string half =
            rate && field.range.up_to_nyquist ? fmt::format(" ({} Hz)", rate->as_double() / 2) : "";
        refuse(field, fmt::to_string(value), "it takes " + describe_values(field) + half);
    }
}

Value checked_value(const Field& field, const Value& value) {
    const FloatEnvironment environment;
    return std::visit(
        [&]<typename Type>(const Type& given) {
            if constexpr (std::is_same_v<Type, std::vector<Settings>>) {
                return checked_list(field, given);
            } else if constexpr (std::is_same_v<Type, std::vector<double>>) {
                return checked_numbers(field, given);
            } else if constexpr (std::is_same_v<Type, Duration>) {
                return checked_time(field, given);
            } else if constexpr (std::is_same_v<Type, std::vector<std::string>>) {
                return checked_texts(field, given);
            } else if constexpr (std::is_same_v<Type, NamedValues>) {
                if (field.kind != FieldKind::named_values) {
                    refuse(field, "a map", "it takes " + describe_values(field));
                }
                return Value{given};
            } else {
                // A number's shortest spelling reads back exactly, so numbers and text meet the same rules.
                return Reader(field, fmt::to_string(given)).read();
            }
        },
        value);
}

} // namespace tapline
