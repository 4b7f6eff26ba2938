#include <tapline/core/error.hpp>
#include <tapline/unit/component.hpp>

#include <fmt/format.h>

namespace tapline {

std::string to_string(const Component& component) {
    const auto spelt = [](const FourCC& code) { return code.empty() ? "*" : code.text(); };
    return fmt::format("{}:{}:{}", spelt(component.type), spelt(component.subtype),
                       spelt(component.manufacturer));
}

Component parse_component(std::string_view text) {
    Component component;
    std::string_view rest = text;
    for (FourCC* code : {&component.type, &component.subtype, &component.manufacturer}) {
        const std::string_view word = code == &component.manufacturer ? rest : rest.substr(0, rest.find(':'));
        if (word.size() == 4) {
            *code = FourCC({word[0], word[1], word[2], word[3], '\0'});
        } else if (word != "*") {
            throw Error(
                ErrorCode::invalid_value,
                fmt::format(
                    "'{}' is not a component; write three codes of four characters or *, as in aufx:*:*",
                    text));
        }
        rest.remove_prefix(std::min(rest.size(), word.size() + 1));
    }
    return component;
}

} // namespace tapline
