#include "text/markdown.hpp"

#include "text/text.hpp"

#include <fmt/format.h>

namespace tapline::harness {

std::string as_markdown(std::string_view text) {
    std::string safe;
    for (const char letter : printable(text)) {
        safe += std::string_view{R"(\`*_[]<>|&~#!@$:)"}.find(letter) == std::string_view::npos
                    ? std::string(1, letter)
                    : fmt::format("&#{};", int{letter});
    }
    return safe;
}

std::string as_markdown_name(std::string_view text) {
    return text.empty() || text.find_first_of("`|\\<") != std::string_view::npos
               ? as_markdown(text)
               : "`" + printable(text) + "`";
}

} // namespace tapline::harness
