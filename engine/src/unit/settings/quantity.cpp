#include "unit/settings/quantity.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

namespace tapline {
namespace {

constexpr int largest_exponent = 9999;

/// Returns the text in lower case, with ASCII in place of typographic minus signs, micro signs and spaces.
std::string plain(std::string_view text) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 5> spellings{
        {{"\u2212", "-"}, {"\u00B5", "u"}, {"\u03BC", "u"}, {"\u00A0", " "}, {"\u202F", " "}}};
    std::string result;
    while (!text.empty()) {
        const auto* spelling =
            std::ranges::find_if(spellings, [&](auto s) { return text.starts_with(s.first); });
        const bool found = spelling != spellings.end();
        result += found ? spelling->second : text.substr(0, 1);
        text.remove_prefix(found ? spelling->first.size() : 1);
    }
    return lowercase(result);
}

std::string_view take_while(std::string_view& text, std::string_view letters) {
    const std::string_view taken = text.substr(0, text.find_first_not_of(letters));
    text.remove_prefix(taken.size());
    return taken;
}

std::string_view take_digits(std::string_view& text) {
    return take_while(text, "0123456789");
}

bool take(std::string_view& text, char letter) {
    const bool found = text.starts_with(letter);
    text.remove_prefix(found ? 1 : 0);
    return found;
}

bool take_minus(std::string_view& text) {
    return !take(text, '+') && take(text, '-');
}

int take_exponent(std::string_view& text) {
    std::string_view rest = text;
    if (!take(rest, 'e')) {
        return 0;
    }
    const bool negative = take_minus(rest);
    const std::string_view digits = take_digits(rest);
    if (digits.empty()) {
        return 0;
    }
    text = rest;
    int exponent = largest_exponent;
    std::from_chars(digits.begin(), digits.end(), exponent);
    return std::min(exponent, largest_exponent) * (negative ? -1 : 1);
}

} // namespace

std::optional<Quantity> Quantity::parse(std::string_view text) {
    const std::string spelt = plain(text);
    std::string_view rest = spelt;
    take_while(rest, " \t");
    Quantity quantity;
    quantity.negative = take_minus(rest);
    const std::string_view whole = take_digits(rest);
    const std::string_view fraction = take(rest, '.') ? take_digits(rest) : "";
    if (whole.empty() && fraction.empty()) {
        return std::nullopt;
    }
    quantity.exponent = take_exponent(rest) - static_cast<int>(fraction.size());
    take_while(rest, " \t");
    quantity.unit = rest.substr(0, rest.find_last_not_of(" \t") + 1);

    std::string& digits = quantity.digits;
    digits.append(whole).append(fraction).erase(0, digits.find_first_not_of('0'));
    for (; digits.ends_with('0'); digits.pop_back()) {
        ++quantity.exponent;
    }
    if (digits.empty()) {
        quantity.negative = false;
        quantity.exponent = 0;
    }
    return quantity;
}

double Quantity::to_double(int shift) const {
    const std::string text = fmt::format("0{}e{}", digits, exponent + shift);
    // `from_chars` leaves the value alone if the number is out of range, so it starts as the result for that
    // case.
    double value = exponent + std::ssize(digits) > 0 ? std::numeric_limits<double>::infinity() : 0;
    std::from_chars(text.data(), text.data() + text.size(), value);
    return negative ? -value : value;
}

std::optional<std::int64_t> Quantity::to_integer(int shift) const {
    if (digits.empty()) {
        return 0;
    }
    if (exponent + shift < 0) {
        return std::nullopt;
    }
    const std::string text =
        (negative ? "-" : "") + digits + std::string(static_cast<std::size_t>(exponent + shift), '0');
    std::int64_t value = 0;
    const bool fits = std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc{};
    return fits ? std::optional{value} : std::nullopt;
}

} // namespace tapline
