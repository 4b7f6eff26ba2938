#include "text/format_version.hpp"

#include "text/shape.hpp"

#include <fmt/format.h>

namespace tapline::harness {

std::string newer_format_message(std::string_view version) {
    return fmt::format("this is format version {}, and this Tapline reads up to {}; upgrade it", version,
                       format_version);
}

Key format_version_key() {
    return {.name = "tapline",
            .help = "The version of the file format",
            .shape = scalar_with_own_error(FieldKind::integer, {1, format_version}),
            .required = true,
            .takes = fmt::format("the format version, {}", format_version)};
}

bool is_newer_format(const YamlNode* version, Diagnostics& diagnostics) {
    if (version == nullptr) {
        return false;
    }
    const std::optional<Value> number = read_value(
        *version, {.name = "tapline", .kind = FieldKind::integer, .range = {.minimum = 1}}, diagnostics);
    if (!number || std::get<std::int64_t>(*number) <= format_version) {
        return false;
    }
    diagnostics.error(version->place, newer_format_message(version->text));
    return true;
}

bool is_newer_format(MapReader& file, Diagnostics& diagnostics) {
    const Key key = format_version_key();
    return is_newer_format(file.require(key.name, key.takes), diagnostics);
}

} // namespace tapline::harness
