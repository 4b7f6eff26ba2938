#include "scenario/model/log_entry.hpp"

#include "text/text.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tapline::harness {

LogEntry log_entry(SampleTime at, std::string_view kind, std::span<const Notice::Detail> details) {
    const auto spell = []<typename Type>(const Type& value) {
        if constexpr (std::is_same_v<Type, std::string_view>) {
            return in_quotes(value);
        } else {
            return std::isfinite(static_cast<double>(value)) ? fmt::format("{}", value)
                                                             : in_quotes(fmt::format("{}", value));
        }
    };
    LogEntry entry{.at = at, .kind = printable(kind)};
    for (const auto& [key, value] : details) {
        entry.details.emplace_back(key, std::visit(spell, value));
    }
    return entry;
}

std::string LogEntry::text(bool quote_keys) const {
    const auto key = [&](const std::string& name) { return quote_keys ? in_quotes(name) : name; };
    std::string line = fmt::format("{{{}: {}, {}: {}", key("at"), at.frame(), key("kind"), in_quotes(kind));
    for (const auto& [name, value] : details) {
        line += fmt::format(", {}: {}", key(name), value);
    }
    return line + "}";
}

} // namespace tapline::harness
