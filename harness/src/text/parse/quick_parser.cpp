#include "text/parse/quick_parser.hpp"

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/mark.h>
#include <yaml.h>

#include <algorithm>
#include <array>
#include <memory>
#include <string>
#include <utility>

namespace tapline::harness {
namespace {

/// The two parsers disagree on tabs, and on the characters that only libyaml takes for line breaks or skips.
bool has_disputed_character(std::string_view text) {
    constexpr auto disputed = std::to_array<std::string_view>({"\t", "\u0085", "\u2028", "\u2029", "\uFEFF"});
    return std::ranges::any_of(
        disputed, [&](std::string_view character) { return text.find(character) != std::string_view::npos; });
}

/// Passes libyaml's events on in yaml-cpp's form.
class EventTranslator {
public:
    explicit EventTranslator(YAML::EventHandler& handler) : handler_(handler) {}

    /// Returns false for an event that is beyond plain YAML.
    bool pass_on(const yaml_event_t& event) {
        const auto& data = event.data;
        switch (event.type) {
        case YAML_DOCUMENT_START_EVENT:
            return ++documents_ == 1 && data.document_start.version_directive == nullptr &&
                   data.document_start.tag_directives.start == data.document_start.tag_directives.end;
        case YAML_SCALAR_EVENT: return is_bare(data.scalar) && pass_on_scalar(event);
        case YAML_SEQUENCE_START_EVENT:
            handler_.OnSequenceStart(mark_of(event), plain_, YAML::NullAnchor, YAML::EmitterStyle::Default);
            return is_bare(data.sequence_start);
        case YAML_MAPPING_START_EVENT:
            handler_.OnMapStart(mark_of(event), plain_, YAML::NullAnchor, YAML::EmitterStyle::Default);
            return is_bare(data.mapping_start);
        case YAML_SEQUENCE_END_EVENT: handler_.OnSequenceEnd(); return true;
        case YAML_MAPPING_END_EVENT: handler_.OnMapEnd(); return true;
        default: return event.type != YAML_ALIAS_EVENT;
        }
    }

private:
    static bool is_bare(const auto& node) { return node.anchor == nullptr && node.tag == nullptr; }

    /// libyaml counts columns in characters, and yaml-cpp in bytes.
    YAML::Mark mark_of(const yaml_event_t& event) {
        if (std::exchange(line_, event.start_mark.line) != event.start_mark.line) {
            extra_bytes_ = 0;
        }
        YAML::Mark mark;
        mark.line = static_cast<int>(line_);
        mark.column = static_cast<int>(event.start_mark.column + extra_bytes_);
        return mark;
    }

    bool pass_on_scalar(const yaml_event_t& event) {
        constexpr auto nothing = std::to_array<std::string_view>({"", "~", "null", "Null", "NULL"});
        text_.assign(reinterpret_cast<const char*>(event.data.scalar.value), event.data.scalar.length);
        const bool is_plain = event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
        const auto continuations = static_cast<std::size_t>(std::ranges::count_if(
            text_, [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }));
        // An escape makes the value shorter than what is written.
        const std::size_t end = event.start_mark.column + (text_.size() - continuations) + (is_plain ? 0 : 2);
        if (event.end_mark.line != event.start_mark.line || event.end_mark.column != end ||
            (is_plain &&
             (std::ranges::count(nothing, text_) > 0 || text_.front() == ':' || text_.back() == ':'))) {
            return false;
        }
        handler_.OnScalar(mark_of(event), is_plain ? plain_ : quoted_, YAML::NullAnchor, text_);
        extra_bytes_ += continuations;
        return true;
    }

    YAML::EventHandler& handler_;
    /// The tags by which yaml-cpp tells the two apart.
    const std::string plain_ = "?";
    const std::string quoted_ = "!";
    std::string text_;
    std::size_t documents_ = 0;
    std::size_t line_ = 0;
    std::size_t extra_bytes_ = 0;
};

} // namespace

bool parse_quickly(std::string_view text, YAML::EventHandler& handler) {
    yaml_parser_t parser;
    if (has_disputed_character(text) || yaml_parser_initialize(&parser) == 0) {
        return false;
    }
    const std::unique_ptr<yaml_parser_t, void (*)(yaml_parser_t*)> parser_owner(&parser, yaml_parser_delete);
    yaml_parser_set_encoding(&parser, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&parser, reinterpret_cast<const unsigned char*>(text.data()), text.size());
    EventTranslator translator(handler);
    for (yaml_event_t event; yaml_parser_parse(&parser, &event) != 0;) {
        const std::unique_ptr<yaml_event_t, void (*)(yaml_event_t*)> event_owner(&event, yaml_event_delete);
        if (event.type == YAML_STREAM_END_EVENT || !translator.pass_on(event)) {
            return event.type == YAML_STREAM_END_EVENT;
        }
    }
    return false;
}

} // namespace tapline::harness
