#include "expect/entry.hpp"

#include "core/truth.hpp"
#include "expect/kinds.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>

namespace tapline::harness {
namespace {

/// One of the maps that an entry can be.
struct EntryLayout {
    EntryForm form;
    /// The kinds that may stand in it, in the order in which they are read and judged.
    std::vector<const ExpectationKind*> kinds;
    Shape shape;
};

struct ThresholdKey {
    Threshold threshold;
    const char* name;
    const char* help;
};

constexpr std::array threshold_keys{
    ThresholdKey{Threshold::within, "within", "The largest sample or difference that counts as none"},
    ThresholdKey{Threshold::above, "above",
                 "The level above which a sample counts as sound, or an error as a click"}};

Key known_failure_key() {
    return key_of(
        {.name = "known_failure", .kind = FieldKind::text, .help = "Why it fails; passing then fails"});
}

void append_keys(std::vector<Key>& keys, const std::vector<Key>& more) {
    keys.insert(keys.end(), more.begin(), more.end());
}

/// The layout for all the kinds of one form, whose keys follow the `keys` that they share.
EntryLayout shared_layout(EntryForm form, std::vector<const ExpectationKind*> kinds, std::vector<Key> keys) {
    std::ranges::transform(kinds, std::back_inserter(keys), &ExpectationKind::key);
    return {form, std::move(kinds), map_of(std::move(keys))};
}

std::vector<const ExpectationKind*> kinds_of_form(EntryForm form) {
    std::vector<const ExpectationKind*> kinds;
    for (const ExpectationKind& kind : expectation_kinds()) {
        if (kind.form == form) {
            kinds.push_back(&kind);
        }
    }
    return kinds;
}

EntryLayout own_layout(const ExpectationKind& kind) {
    std::vector<Key> keys{known_failure_key()};
    append_keys(keys, kind.keys_before);
    keys.emplace_back(kind.key).required = true;
    append_keys(keys, kind.keys_after);
    return {EntryForm::own, {&kind}, map_of(std::move(keys))};
}

EntryLayout node_layout() {
    // The order of a scenario's failures is stable, and a node's come in the alphabetical order of their
    // keys.
    std::vector<const ExpectationKind*> kinds = kinds_of_form(EntryForm::node);
    std::ranges::sort(kinds, {}, [](const ExpectationKind* kind) { return kind->key.name; });
    return shared_layout(
        EntryForm::node, std::move(kinds),
        {known_failure_key(),
         key_of({.name = "node", .kind = FieldKind::text, .help = "The node to examine", .required = true})});
}

EntryLayout tap_layout() {
    std::vector<Key> keys{
        known_failure_key(),
        key_of({.name = "tap", .kind = FieldKind::text, .help = "The tap to measure", .required = true})};
    append_keys(keys, TapWindow::keys());
    for (const ThresholdKey& key : threshold_keys) {
        keys.push_back(
            key_of({.name = key.name, .kind = FieldKind::level, .help = key.help, .range = {.minimum = 0}}));
    }
    return shared_layout(EntryForm::tap, kinds_of_form(EntryForm::tap), std::move(keys));
}

/// An entry has the first layout of which it has a kind's key.
const std::vector<EntryLayout>& entry_layouts() {
    static const std::vector<EntryLayout> layouts = [] {
        std::vector<EntryLayout> all;
        for (const ExpectationKind* kind : kinds_of_form(EntryForm::own)) {
            all.push_back(own_layout(*kind));
        }
        all.push_back(node_layout());
        all.push_back(tap_layout());
        return all;
    }();
    return layouts;
}

/// An entry with no key of another form is read as a tap's. Its reader knows those other keys too, so that it
/// can suggest one that was misspelt.
const EntryLayout& default_layout() {
    static const EntryLayout layout = [] {
        EntryLayout wider = entry_layouts().back();
        for (const ExpectationKind& kind : expectation_kinds()) {
            if (kind.form != wider.form) {
                std::get<Shape::Map>(wider.shape.form).keys.push_back(kind.key);
            }
        }
        return wider;
    }();
    return layout;
}

const EntryLayout& layout_of_entry(const YamlNode& node) {
    const auto is_present = [&](const ExpectationKind* kind) { return node.find(kind->key.name) != nullptr; };
    for (const EntryLayout& layout : entry_layouts()) {
        if (layout.form != EntryForm::tap && std::ranges::any_of(layout.kinds, is_present)) {
            return layout;
        }
    }
    return default_layout();
}

std::optional<double> read_threshold(const SectionReader& entry, const ThresholdKey& key) {
    if (!entry.has(key.name)) {
        return std::nullopt;
    }
    std::vector<std::string> users;
    for (const ExpectationKind& kind : expectation_kinds()) {
        if (kind.threshold == key.threshold) {
            users.push_back(kind.key.name);
        }
    }
    if (std::ranges::none_of(users, [&](const std::string& user) { return entry.has(user); })) {
        std::ranges::sort(users);
        entry.error(key.name, fmt::format("'{}' goes with '{}'; give a measure {{min, max}} instead",
                                          key.name, fmt::join(users, "' or '")));
    }
    const std::optional<double> level = entry.get<double>(key.name);
    if (level > 1.0) {
        entry.diagnostics().warning(
            entry.place_of(key.name),
            fmt::format("'{}' is above full scale, so hardly any audio fails it; write a level such as -90dB",
                        key.name));
    }
    return level;
}

/// What the measures of one entry have in common.
struct SharedKeys {
    std::string known_failure;
    PlacedName subject;
    TapWindow window;
    std::map<Threshold, std::optional<double>> thresholds;
};

SharedKeys read_shared_keys(const SectionReader& entry, EntryForm form) {
    SharedKeys shared{.known_failure = entry.get<std::string>("known_failure").value_or("")};
    check_known_failure(shared.known_failure, entry.place_of("known_failure"), entry.diagnostics());
    if (form == EntryForm::node) {
        shared.subject = read_placed_name(entry, "node");
    } else if (form == EntryForm::tap) {
        shared.subject = read_placed_name(entry, "tap");
        shared.window = TapWindow::read(entry);
        for (const ThresholdKey& key : threshold_keys) {
            shared.thresholds[key.threshold] = read_threshold(entry, key);
        }
    }
    return shared;
}

} // namespace

const Shape& expectation_shape() {
    static const Shape shape = [] {
        std::vector<Shape> maps;
        for (const EntryLayout& layout : entry_layouts()) {
            if (layout.form != EntryForm::node) {
                maps.push_back(layout.shape);
                continue;
            }
            // Without one of its kinds, a node's entry is read as a tap's. So each kind gets a map that
            // requires it.
            for (const ExpectationKind* kind : layout.kinds) {
                std::vector<Key>& keys = std::get<Shape::Map>(maps.emplace_back(layout.shape).form).keys;
                std::ranges::find(keys, kind->key.name, &Key::name)->required = true;
            }
        }
        return one_of(std::move(maps));
    }();
    return shape;
}

Expectations read_expectation(const YamlNode& node, Diagnostics& diagnostics) {
    const std::size_t errors_before = diagnostics.error_count();
    const EntryLayout& layout = layout_of_entry(node);
    const SectionReader entry(node, layout.shape, "an expectation", diagnostics);
    SharedKeys shared = read_shared_keys(entry, layout.form);
    Expectations found;
    const ExpectationKind* never_failing = nullptr;
    for (const ExpectationKind* kind : layout.kinds) {
        if (!entry.has(kind->key.name)) {
            continue;
        }
        ExpectationReader reader{entry, kind->key, shared.subject, shared.window,
                                 shared.thresholds[kind->threshold]};
        if (std::unique_ptr<Expectation> expectation = kind->read(reader)) {
            expectation->place = node.place;
            expectation->starts_entry = found.empty();
            expectation->known_failure = shared.known_failure;
            found.push_back(std::move(expectation));
        }
        if (reader.cannot_fail && never_failing == nullptr) {
            never_failing = kind;
        }
    }
    entry.finish();
    // A value that could not be read leaves its bounds open, so the errors below would only mislead.
    if (diagnostics.error_count() > errors_before) {
        return {};
    }
    if (never_failing != nullptr) {
        diagnostics.error(node.place, fmt::format("every value meets these bounds on '{}'; tighten them{}",
                                                  never_failing->key.name, never_failing->how_to_tighten));
        return {};
    }
    if (found.empty()) {
        diagnostics.error(node.place, fmt::format("this expects nothing; add one of {}",
                                                  fmt::join(expectation_keys(), ", ")));
    }
    return found;
}

void check_known_failure(const std::string& reason, Place place, Diagnostics& diagnostics) {
    if (truth_of(reason).has_value() || lowercase(reason) == "none" || reason == "0" || reason == "1") {
        diagnostics.error(place,
                          "'known_failure' takes the reason why it fails; write that, or remove the key");
    }
}

} // namespace tapline::harness
