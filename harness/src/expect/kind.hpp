#pragma once

#include "expect/window.hpp"
#include "scenario/model/expectation.hpp"
#include "text/section_reader.hpp"

namespace tapline::harness {

/// What a kind reads itself from. The keys that an entry's measures share have been read already.
struct ExpectationReader {
    const SectionReader& entry;
    /// The kind's own key, which the entry has.
    const Key& key;
    /// The entry's `tap` or `node`. It is empty in an `EntryForm::own` entry.
    PlacedName subject;
    TapWindow window;
    /// The level under the kind's `Threshold`, if the entry gives it.
    std::optional<double> threshold;
    /// Set this if no render could fail the bounds that were read. The entry then gets an error.
    bool cannot_fail = false;

    /// The value under the kind's own key.
    const YamlNode& value() const { return *entry.find(key.name); }
    Diagnostics& diagnostics() const { return entry.diagnostics(); }
};

/// Reads a key whose value is the name of a tap or a node.
inline PlacedName read_placed_name(const SectionReader& section, std::string_view key) {
    return {section.get<std::string>(key).value_or(""), section.place_of(key)};
}

/// Which entries of `expect` a kind can stand in.
enum class EntryForm : std::uint8_t {
    /// Beside `tap`, a window, and other kinds of this form.
    tap,
    /// Beside `node`, and other kinds of this form.
    node,
    /// In an entry of its own, with the kind's `keys_before` and `keys_after`.
    own
};

/// The keys of a tap's entry that set a level for several kinds at once.
enum class Threshold : std::uint8_t { none, within, above };

/// Describes one kind of expectation, for the reader, its errors, the schema and the reference tables.
struct ExpectationKind {
    /// The key that asks for this kind. Its help says when the expectation is met.
    Key key;
    /// A valid entry, for the reference table.
    const char* example;
    EntryForm form = EntryForm::tap;
    Threshold threshold = Threshold::none;
    /// The other keys of an `EntryForm::own` entry. Errors list them in this order around `key`.
    std::vector<Key> keys_before;
    std::vector<Key> keys_after;
    /// Ends the error for bounds that cannot fail, after "tighten them".
    const char* how_to_tighten = "";
    /// Reports what is wrong with the value. It may return null if the value expects nothing.
    std::unique_ptr<Expectation> (*read)(ExpectationReader&);
};

/// The `read` of a kind whose constructor takes the reader.
template <typename Type>
std::unique_ptr<Expectation> construct(ExpectationReader& reader) {
    return std::make_unique<Type>(reader);
}

} // namespace tapline::harness
