#include "text/format_version.hpp"

#include <fmt/core.h>

namespace tapline::harness {

std::string newer_format_message(std::string_view version) {
    return fmt::format("this is format version {}, and this Tapline reads up to {}; upgrade it", version,
                       format_version);
}

bool is_newer_format(MapReader& file, Diagnostics& diagnostics) {
    const YamlNode* node = file.require("tapline", fmt::format("the format version, {}", format_version));
    const Field field{.name = "tapline", .kind = FieldKind::integer, .range = {.minimum = 1}};
    const std::optional<Value> version =
        node == nullptr ? std::nullopt : read_value(*node, field, diagnostics);
    if (!version || std::get<std::int64_t>(*version) <= format_version) {
        return false;
    }
    diagnostics.error(node->place, newer_format_message(node->text));
    return true;
}

} // namespace tapline::harness
