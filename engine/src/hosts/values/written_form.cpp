#include "hosts/written_form.hpp"

#include <fmt/format.h>

namespace tapline {
namespace {

std::string_view without_outer_spaces(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    return text.substr(0, text.find_last_not_of(' ') + 1);
}

/// Removes the two letters from the ends of the text, and returns whether they were there.
bool take_ends(std::string_view& text, char first, char last) {
    const bool found = text.size() >= 2 && text.front() == first && text.back() == last;
    text = found ? text.substr(1, text.size() - 2) : text;
    return found;
}

} // namespace

const std::vector<std::string>& written_form_keys() {
    static const std::vector<std::string> keys{key_of(WrittenForm::text), key_of(WrittenForm::normalized)};
    return keys;
}

std::string wrap(WrittenForm form, std::string_view content) {
    return fmt::format("{{{0}: {2}{1}{2}}}", key_of(form), content, form == WrittenForm::text ? "\"" : "");
}

std::optional<std::string> unwrap(WrittenForm form, std::string_view written) {
    const std::size_t colon = written.find(':');
    if (colon == std::string_view::npos || !take_ends(written, '{', '}') ||
        without_outer_spaces(written.substr(0, colon - 1)) != key_of(form)) {
        return std::nullopt;
    }
    std::string_view content = without_outer_spaces(written.substr(colon));
    if (!take_ends(content, '"', '"')) {
        take_ends(content, '\'', '\'');
    }
    return std::string{content};
}

} // namespace tapline
