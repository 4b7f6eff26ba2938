#pragma once

#include "bench/counters.hpp"

#include <nlohmann/json.hpp>

/// For JSON that anything may have written.
namespace tapline::harness {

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

/// Whether a benchmark's entry shows code that waits. Other programs do not count their waits, so there it
/// shows as far more wall time than a busy machine would account for.
inline bool is_of_waiting_code(const Document& entry) {
    constexpr double busiest_machine = 5;
    return entry.contains(counter::waits) && amount_of(entry, "cpu_time") > 0
               ? counter::means_waiting(amount_of(entry, counter::waits))
               : amount_of(entry, "real_time") > busiest_machine * amount_of(entry, "cpu_time");
}

/// Processor time leaves out other jobs' turns, but also what the code itself waits for.
inline const char* steadier_clock(bool waits) {
    return waits ? "real_time" : "cpu_time";
}

/// Bytes that are not UTF-8 are replaced.
inline std::string dumped(const Document& value, int indent = -1) {
    return value.dump(indent, ' ', false, Document::error_handler_t::replace);
}

} // namespace tapline::harness
