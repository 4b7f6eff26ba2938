#include "text/parse/yaml_lexer.hpp"

#include <tapline/core/error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <span>
#include <utility>

namespace tapline::harness {
namespace {

/// Inside brackets, YAML would take the braces of `${name}` for its own, and the parser ends a word at a
/// question mark. So it sees these in their place.
constexpr char hidden_open = '\x01';
constexpr char hidden_close = '\x02';
constexpr char hidden_question_mark = '\x03';

void hide_variables(std::string& text) {
    for (std::size_t at = text.find("${"); at != std::string::npos; at = text.find("${", at + 1)) {
        if (const std::size_t end = text.find_first_of("{}, \n\"'", at + 2);
            end != std::string::npos && text[end] == '}') {
            text[at + 1] = hidden_open;
            text[end] = hidden_close;
        }
    }
}

bool is_blank(char letter) {
    return letter == ' ' || letter == '\t' || letter == '\r' || letter == '\n' || letter == '\0';
}

bool is_flow_sign(char letter) {
    return letter == ',' || letter == '[' || letter == ']' || letter == '{' || letter == '}';
}

/// Follows the text far enough to know what is quoted, what is a comment, what is a block of text and what is
/// inside brackets. It leaves all other mistakes to the parser.
class YamlLexer {
public:
    explicit YamlLexer(std::string text) : text_(std::move(text)) {}

    /// Throws `invalid_value` for a mistake, whose position `place()` then gives.
    std::string run() {
        begin_line();
        while (at_ < text_.size()) {
            step();
        }
        return edits_.empty() ? std::move(text_) : edited();
    }

    Place place() const { return {.line = line_, .column = static_cast<int>(at_ - line_start_) + 1}; }

private:
    struct Edit {
        std::size_t at = 0;
        std::size_t removed = 0;
        std::string inserted;
    };

    /// An open bracket, and the entry that is being read inside it.
    struct Bracket {
        bool is_map = false;
        std::optional<std::size_t> entry_start;
        /// The entry has had its `?` or its `:`.
        bool has_key = false;
    };

    char peek(std::size_t ahead = 0) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0'; }
    bool starts_with(std::string_view mark) const {
        return std::string_view{text_}.substr(at_).starts_with(mark);
    }
    std::ptrdiff_t column() const { return static_cast<std::ptrdiff_t>(at_ - line_start_); }
    std::size_t end_of_line() const { return std::min(text_.find('\n', at_), text_.size()); }
    bool is_in_brackets() const { return !brackets_.empty(); }

    void next_line() {
        line_start_ = ++at_;
        ++line_;
    }

    void begin_line() {
        if (starts_with("<<<<<<< ") || starts_with(">>>>>>> ")) {
            throw Error(ErrorCode::invalid_value, "this is a merge-conflict marker; resolve the conflict");
        }
        node_column_.reset();
        // A tab may not indent, but it may stand where nothing is indented.
        const std::size_t content = std::min(text_.find_first_not_of(" \t\r", at_), text_.size());
        if (is_in_brackets() || content == text_.size() || text_[content] == '\n' || text_[content] == '#') {
            std::ranges::replace(std::span{text_}.subspan(at_, content - at_), '\t', ' ');
        }
        if ((starts_with("---") || starts_with("...")) && is_blank(peek(3))) {
            at_ += 3;
            owner_column_ = -1;
            is_in_plain_ = false;
        } else if (peek() == '%' && owner_column_ < 0 && !is_in_brackets() && !is_in_plain_) {
            at_ = end_of_line();
        }
    }

    void step() {
        const char letter = peek();
        if (letter == '\n') {
            next_line();
            begin_line();
        } else if (is_blank(letter)) {
            ++at_;
        } else if (letter == '#') {
            at_ = end_of_line();
            is_in_plain_ = false;
        } else if (std::exchange(is_in_plain_, false) && (is_in_brackets() || column() > owner_column_)) {
            read_plain();
        } else {
            read_token(letter);
        }
    }

    void read_token(char letter) {
        const bool stands_alone = is_blank(peek(1));
        const bool follows_json = std::exchange(is_after_json_, false);
        if (letter == ':' &&
            (stands_alone || (is_in_brackets() && (follows_json || is_flow_sign(peek(1)))))) {
            read_colon();
        } else if (stands_alone && (letter == '?' || (letter == '-' && !is_in_brackets()))) {
            read_entry_sign();
        } else if (is_in_brackets() && letter == ',') {
            brackets_.back() = {.is_map = brackets_.back().is_map};
            ++at_;
        } else if (is_in_brackets() && (letter == ']' || letter == '}')) {
            brackets_.pop_back();
            is_after_json_ = true;
            ++at_;
        } else {
            read_node(letter);
        }
    }

    void read_entry_sign() {
        if (is_in_brackets()) {
            brackets_.back().has_key = true;
        } else {
            owner_column_ = column();
            node_column_.reset();
        }
        ++at_;
    }

    void read_colon() {
        if (is_after_type_ && ++types_ > most_nodes) {
            throw Error(ErrorCode::invalid_value, too_many_nodes_message());
        }
        if (!is_in_brackets()) {
            owner_column_ = std::exchange(node_column_, std::nullopt).value_or(column());
        } else if (Bracket& open = brackets_.back(); !std::exchange(open.has_key, true) && open.is_map &&
                                                     open.entry_start.value_or(at_) < line_start_) {
            // The parser finds a key that began on an earlier line only if it is marked as one.
            edits_.push_back({.at = *open.entry_start, .inserted = "? "});
        }
        ++at_;
    }

    void read_node(char letter) {
        node_column_ = node_column_.value_or(column());
        if (is_in_brackets() && !brackets_.back().entry_start) {
            brackets_.back().entry_start = at_;
        }
        is_after_type_ = starts_with("type:") || starts_with("\"type\"");
        if (letter == '[' || letter == '{') {
            if (brackets_.size() == deepest_yaml) {
                throw Error(ErrorCode::invalid_value, too_deep_message());
            }
            brackets_.push_back({.is_map = letter == '{'});
            ++at_;
        } else if (letter == '"' || letter == '\'') {
            read_quoted(letter);
        } else if (letter == '&' || letter == '*' || letter == '!') {
            while (!is_blank(peek()) && !(is_in_brackets() && is_flow_sign(peek()))) {
                ++at_;
            }
        } else if ((letter == '|' || letter == '>') && !is_in_brackets()) {
            read_block_of_text();
        } else {
            // The first letter is skipped, since it cannot end the scalar.
            text_[at_++] = letter == '?' && is_in_brackets() ? hidden_question_mark : letter;
            read_plain();
        }
    }

    /// Reads a plain scalar to the end of its line at most. A line that is indented further continues it.
    void read_plain() {
        for (; at_ < text_.size() && peek() != '\n'; ++at_) {
            const char letter = peek();
            if ((letter == ':' && (is_blank(peek(1)) || (is_in_brackets() && is_flow_sign(peek(1))))) ||
                (letter == '#' && is_blank(text_[at_ - 1])) || (is_in_brackets() && is_flow_sign(letter))) {
                return;
            }
            if (letter == '?' && is_in_brackets()) {
                text_[at_] = hidden_question_mark;
            }
        }
        is_in_plain_ = true;
    }

    void read_quoted(char quote) {
        const auto opening = std::tuple{at_, line_, line_start_};
        for (++at_; at_ < text_.size();) {
            if (peek() == '\n') {
                next_line();
            } else if (quote == '"' && peek() == '\\' && peek(1) != '\n') {
                read_escape();
            } else if (quote == '\'' && starts_with("''")) {
                at_ += 2;
            } else if (text_[at_++] == quote) {
                is_after_json_ = true;
                return;
            }
        }
        std::tie(at_, line_, line_start_) = opening;
        throw Error(ErrorCode::invalid_value, "this quote is never closed; close it");
    }

    /// JSON spells a character past U+FFFF as two halves, which the parser refuses.
    void read_escape() {
        const auto unit_at = [&](std::size_t ahead) {
            unsigned unit = 0;
            if (peek(ahead) == '\\' && peek(ahead + 1) == 'u' && at_ + ahead + 6 <= text_.size()) {
                std::from_chars(&text_[at_ + ahead + 2], &text_[at_ + ahead + 6], unit, 16);
            }
            return unit;
        };
        const bool is_pair = unit_at(0) >> 10U == 0x36 && unit_at(6) >> 10U == 0x37;
        if (is_pair) {
            const unsigned code = 0x10000 + ((unit_at(0) & 0x3FFU) << 10U) + (unit_at(6) & 0x3FFU);
            edits_.push_back({.at = at_, .removed = 12, .inserted = fmt::format("\\U{:08X}", code)});
        }
        at_ += is_pair ? 12 : 2;
    }

    /// A block of text takes every line that is blank, or indented further than its key.
    void read_block_of_text() {
        for (at_ = end_of_line(); at_ < text_.size(); at_ = end_of_line()) {
            const std::size_t start = at_ + 1;
            const std::size_t indented = std::min(text_.find_first_not_of(' ', start), text_.size());
            const std::size_t content = std::min(text_.find_first_not_of(" \t\r", start), text_.size());
            if (std::cmp_less_equal(indented - start, owner_column_)) {
                if (content < text_.size() && text_[content] != '\n') {
                    return;
                }
                edits_.push_back({.at = indented, .removed = content - indented});
            }
            next_line();
        }
    }

    std::string edited() {
        std::ranges::stable_sort(edits_, {}, &Edit::at);
        std::string result;
        std::size_t copied = 0;
        for (const Edit& edit : edits_) {
            result.append(text_, copied, edit.at - copied).append(edit.inserted);
            copied = edit.at + edit.removed;
        }
        return result.append(text_, copied);
    }

    std::string text_;
    std::vector<Edit> edits_;
    std::size_t at_ = 0;
    std::size_t line_start_ = 0;
    int line_ = 1;
    std::vector<Bracket> brackets_;
    /// Outside brackets: the column of the key or the dash whose value is being read, and of this line's last
    /// node.
    std::ptrdiff_t owner_column_ = -1;
    std::optional<std::ptrdiff_t> node_column_;
    /// What the last token was: a plain scalar that reached the end of its line, a quoted one or a closing
    /// bracket, or the word `type`.
    bool is_in_plain_ = false;
    bool is_after_json_ = false;
    bool is_after_type_ = false;
    std::size_t types_ = 0;
};

} // namespace

std::string too_deep_message() {
    return fmt::format("values nest over {} deep; flatten them", deepest_yaml);
}

std::string too_many_nodes_message() {
    return fmt::format("there are over {} nodes; split the scenario", most_nodes);
}

std::optional<std::string> prepare_yaml(std::string text, Diagnostics& diagnostics) {
    if (text.starts_with("version https://git-lfs")) {
        diagnostics.error({}, "this is a Git LFS pointer, which `git lfs pull` replaces; run that");
        return std::nullopt;
    }
    hide_variables(text);
    YamlLexer lexer(std::move(text));
    try {
        return lexer.run();
    } catch (const Error& error) {
        diagnostics.error(lexer.place(), error.what());
        return std::nullopt;
    }
}

std::string as_written(std::string scalar, bool is_plain) {
    if (is_plain) {
        std::ranges::replace(scalar, hidden_question_mark, '?');
    }
    for (std::size_t at = scalar.find(hidden_open); at != std::string::npos;
         at = scalar.find(hidden_open, at + 1)) {
        if (const std::size_t end = scalar.find(hidden_close, at);
            at > 0 && scalar[at - 1] == '$' && end != std::string::npos) {
            scalar[at] = '{';
            scalar[end] = '}';
        }
    }
    return scalar;
}

} // namespace tapline::harness
