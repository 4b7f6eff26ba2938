#pragma once

#include <tapline/harness/signal.hpp>

#include <concepts>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <utility>

namespace tapline::harness {

/// A part of a scenario, written in C++: a text, a number, a list, or keys with their values. It means what
/// the same part means in a scenario file, so every key of the manual can be given.
///
///     {{"at", "0.5s"}, {"set", "filter.cutoff"}, {"to", 800}}
///     {{"argv", Keys::list({"sox", "{in}", "{out}", "reverb"})}}
class Keys {
public:
    enum class Kind : std::uint8_t { map, list, scalar };

    /// A map with no keys.
    Keys() = default;
    /// A map, from pairs of a key and its value.
    Keys(std::initializer_list<std::pair<std::string, Keys>> entries);

    /// A text, which may spell a value with its unit, such as "-6dB" or "250ms".
    Keys(std::string text) : kind_(Kind::scalar), text_(std::move(text)) {}
    Keys(const char* text) : Keys(std::string{text}) {}
    Keys(const std::filesystem::path& path) : Keys(path.string()) {}
    /// A number, with all of its digits. As a time, it counts frames.
    Keys(double number);
    template <std::integral Whole>
        requires(!std::same_as<Whole, bool>)
    Keys(Whole number) : Keys(std::to_string(number)) {}
    /// It is a template so that no pointer converts to it.
    template <std::same_as<bool> Truth>
    Keys(Truth truth) : Keys(truth ? "true" : "false") {}
    /// Stands for the path of an audio file that holds the signal. The file lasts as long as a copy of this
    /// object, or a scenario that was given it. Throws `Error` if the signal is empty, or cannot be written.
    Keys(const Signal& signal);

    /// A list of these items.
    static Keys list(std::initializer_list<Keys> items) { return list<std::span<const Keys>>(items); }
    template <typename Range>
    static Keys list(const Range& items) {
        Keys keys;
        keys.kind_ = Kind::list;
        keys.children_.assign(std::begin(items), std::end(items));
        return keys;
    }

    Kind kind() const { return kind_; }
    /// A scalar's text; empty for a map or a list.
    const std::string& text() const { return text_; }
    /// A list's items, or a map's keys and values in turn.
    const std::vector<Keys>& children() const { return children_; }

private:
    Kind kind_ = Kind::map;
    std::string text_;
    std::vector<Keys> children_;
    /// Keeps a signal's file in being.
    std::shared_ptr<const void> file_;
};

} // namespace tapline::harness
