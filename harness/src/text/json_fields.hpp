#pragma once

#include <nlohmann/json.hpp>

#include <string>

/// Lenient access to JSON from other programs, in which any field may be missing or of the wrong type.
namespace tapline::harness {

/// This kind of JSON value sorts its keys, so that a large object takes no quadratic time.
using Document = nlohmann::json;

/// Returns the field, or a JSON null if it is absent.
inline const Document& field_of(const Document& object, const char* key) {
    static const Document absent;
    const auto found = object.find(key);
    return found == object.end() ? absent : *found;
}

/// Returns the field if it is a string, and else an empty text.
inline std::string text_of(const Document& object, const char* key) {
    const Document& value = field_of(object, key);
    return value.is_string() ? value.get<std::string>() : "";
}

/// Returns the value if it is a positive number whose sums and ratios stay finite, and else 0.
inline double amount_of(const Document& value) {
    const double number = value.is_number() ? value.get<double>() : 0;
    return number > 1e-30 && number < 1e30 ? number : 0;
}

inline double amount_of(const Document& object, const char* key) {
    return amount_of(field_of(object, key));
}

/// Returns the value as JSON text, in which bytes that are not UTF-8 are replaced.
inline std::string dumped(const Document& value, int indent = -1) {
    return value.dump(indent, ' ', false, Document::error_handler_t::replace);
}

} // namespace tapline::harness
