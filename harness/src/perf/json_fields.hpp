#pragma once

#include "perf/counters.hpp"

#include <nlohmann/json.hpp>

/// For JSON that anything may have written.
namespace tapline {

/// It sorts its keys, so that a large object takes no quadratic time.
using Document = nlohmann::json;

/// Null if it is absent.
inline const Document& field_of(const Document& object, const char* key) {
    static const Document absent;
    const auto found = object.find(key);
    return found == object.end() ? absent : *found;
}

inline std::string text_of(const Document& object, const char* key) {
    const Document& value = field_of(object, key);
    return value.is_string() ? value.get<std::string>() : "";
}

/// 0 unless it is a positive number whose sums and ratios stay finite.
inline double amount_of(const Document& value) {
    const double number = value.is_number() ? value.get<double>() : 0;
    return number > 1e-30 && number < 1e30 ? number : 0;
}

inline double amount_of(const Document& object, const char* key) {
    return amount_of(field_of(object, key));
}

/// Of a benchmark's entry. Processor time leaves out other jobs' turns, but also what the code itself waits
/// for.
inline double steadier_time(const Document& entry) {
    const bool is_whole = amount_of(entry, counter::waits) < 0.5 && amount_of(entry, "cpu_time") > 0;
    return amount_of(entry, is_whole ? "cpu_time" : "real_time");
}

/// Bytes that are not UTF-8 are replaced.
inline std::string dumped(const Document& value, int indent = -1) {
    return value.dump(indent, ' ', false, Document::error_handler_t::replace);
}

} // namespace tapline
