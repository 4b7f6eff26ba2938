#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tapline {

/// The ways to give a plugin's parameter that a scenario writes as a map. In settings and on the command line
/// they are text that looks like that map, such as `{normalized: 0.25}`.
enum class WrittenForm : std::uint8_t { text, normalized };

/// The one key of the form's map.
constexpr const char* key_of(WrittenForm form) {
    return form == WrittenForm::text ? "text" : "normalized";
}

/// The key of each form, in order.
const std::vector<std::string>& written_form_keys();
/// Returns the text that stands for the map. Nothing in `content` is escaped.
std::string wrap(WrittenForm form, std::string_view content);
/// Returns the content, without any quotes around it, if the text is a map of this form.
std::optional<std::string> unwrap(WrittenForm form, std::string_view written);

} // namespace tapline
