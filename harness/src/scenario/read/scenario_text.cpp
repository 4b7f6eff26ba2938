#include "scenario/read/scenario_text.hpp"

#include "text/encoding.hpp"
#include "text/map_reader.hpp"
#include "text/text.hpp"

#include <tapline/core/error.hpp>
#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

namespace tapline::harness {
namespace {

constexpr std::size_t most_includes = 100;
constexpr std::size_t most_cases = 10'000;
constexpr std::size_t longest_case_name = 200;

/// A list's items, or the one value in its place.
std::vector<const YamlNode*> one_or_more(const YamlNode* node, std::string_view name,
                                         Diagnostics& diagnostics) {
    if (node != nullptr && node->is(YamlNode::Kind::scalar)) {
        return {node};
    }
    const auto items = items_of(node, name, diagnostics);
    return {items.begin(), items.end()};
}

void substitute_in(std::string& text, const MatrixValues& values) {
    for (std::size_t at = text.find("${"); at != std::string::npos; at = text.find("${", at)) {
        const std::string name = text.substr(at + 2, text.find('}', at) - at - 2);
        const auto found = std::ranges::find(values, name, &MatrixValues::value_type::first);
        if (found != values.end()) {
            text.replace(at, name.size() + 3, found->second);
        }
        at += found == values.end() ? 2 : found->second.size();
    }
}

YamlNode::Kind kind_of(const Keys& keys) {
    switch (keys.kind()) {
    case Keys::Kind::map: return YamlNode::Kind::map;
    case Keys::Kind::list: return YamlNode::Kind::list;
    default: return YamlNode::Kind::scalar;
    }
}

} // namespace

std::string name_of(const MatrixValues& values) {
    std::string name;
    for (const auto& [key, value] : values) {
        name += printable(fmt::format("{}{}={}", name.empty() ? "" : ",", key, value));
    }
    std::ranges::replace_if(
        name,
        [](char letter) { return std::string_view{R"(/\:*?"<>|[])"}.find(letter) != std::string_view::npos; },
        '_');
    return name;
}

bool ScenarioText::may_have_cases(const std::filesystem::path& file) {
    try {
        const std::string text = read_yaml_text(file);
        return std::ranges::any_of(std::array{"matrix", "tags", "include"},
                                   [&](const char* key) { return text.find(key) != std::string::npos; });
    } catch (const Error&) {
        return true;
    }
}

ScenarioText::ScenarioText(const std::filesystem::path& file, Diagnostics& diagnostics)
    : folder_(file.parent_path()), diagnostics_(diagnostics), root_(load(file, nullptr, {})) {
    for (const YamlNode* tag :
         one_or_more(root_ == nullptr ? nullptr : root_->find("tags"), "tags", diagnostics)) {
        if (read_value(*tag, {.name = "tags", .kind = FieldKind::text}, diagnostics)) {
            tags_.push_back(tag->text);
        }
    }
    if (const YamlNode* matrix = root_ == nullptr ? nullptr : root_->find("matrix")) {
        read_matrix(*matrix);
    }
}

ScenarioText::ScenarioText(Diagnostics& diagnostics)
    : diagnostics_(diagnostics), root_(&made_.emplace_back(YamlNode{.kind = YamlNode::Kind::map})) {}

const YamlNode* ScenarioText::load(const std::filesystem::path& file, const IncludedFile* as,
                                   std::vector<std::filesystem::path> chain) {
    Diagnostics own(file);
    YamlDocument& document = *documents_.emplace_back(std::make_unique<YamlDocument>(file, own, "events"));
    std::ranges::for_each(own.sorted(), [&](const Diagnostic& diagnostic) { diagnostics_.add(diagnostic); });
    for (YamlNode& node : document.nodes()) {
        node.place.file = as;
    }
    if (document.root() == nullptr || document.root()->find("include") == nullptr) {
        return document.root();
    }
    std::error_code absent;
    chain.push_back(std::filesystem::canonical(file, absent));
    const YamlNode* whole = nullptr;
    for (const YamlNode* item : one_or_more(document.root()->find("include"), "include", diagnostics_)) {
        const std::optional<Value> written =
            read_value(*item, {.name = "include", .kind = FieldKind::path}, diagnostics_);
        std::string name = written ? std::get<std::string>(*written) : "";
        std::ranges::replace(name, '\\', '/');
        const std::filesystem::path path = folder_ / name;
        const std::filesystem::path real = std::filesystem::canonical(path, absent);
        if (!std::filesystem::is_regular_file(real, absent)) {
            diagnostics_.error(item->place, fmt::format("there is no file '{}' to include; correct the path",
                                                        path.string()));
        } else if (std::ranges::count(chain, real) > 0 || included_.size() == most_includes) {
            diagnostics_.error(item->place,
                               fmt::format("'{}' includes itself, or there are over {} includes; take it out",
                                           item->text, most_includes));
        } else if (std::ranges::count(included_, real) == 0) {
            included_.push_back(real);
            const YamlNode* part = load(
                path, IncludedFile::named(path.lexically_normal(), std::filesystem::path{name}.parent_path()),
                chain);
            if (part != nullptr && !part->is(YamlNode::Kind::map)) {
                diagnostics_.error(part->place,
                                   "an included file must be a map; write it as a part of a scenario");
            } else if (part != nullptr) {
                whole = whole == nullptr ? part : merged(*whole, *part, 0);
            }
        }
    }
    return whole == nullptr ? document.root() : merged(*whole, *document.root(), 0);
}

const YamlNode* ScenarioText::merged(const YamlNode& under, const YamlNode& over, std::size_t depth) {
    const YamlNode* type = over.find("type");
    const bool is_other_type =
        type != nullptr && under.find("type") != nullptr && under.find("type")->text != type->text;
    const bool joins = over.is(YamlNode::Kind::map) || (over.is(YamlNode::Kind::list) && depth == 1);
    if (under.kind != over.kind || !joins || is_other_type) {
        return &over;
    }
    YamlNode& both = joinable(under);
    both.place = over.place;
    if (over.is(YamlNode::Kind::list)) {
        both.children.insert(both.children.end(), over.children.begin(), over.children.end());
        return &both;
    }
    std::map<std::string_view, std::size_t> places;
    for (std::size_t entry = 0; entry < under.entries(); ++entry) {
        places[under.key(entry).text] = entry;
    }
    for (std::size_t entry = 0; entry < over.entries(); ++entry) {
        if (const auto found = places.find(over.key(entry).text); found == places.end()) {
            both.children.insert(both.children.end(), {&over.key(entry), &over.value(entry)});
        } else {
            both.children[(2 * found->second) + 1] =
                merged(under.value(found->second), over.value(entry), depth + 1);
        }
    }
    return &both;
}

YamlNode& ScenarioText::joinable(const YamlNode& node) {
    // A copy for each merge would make a long run of additions take quadratic time and memory.
    const auto earlier = joined_.find(&node);
    if (earlier != joined_.end()) {
        return *earlier->second;
    }
    YamlNode& copy = made_.emplace_back(node);
    return *(joined_[&copy] = &copy);
}

const YamlNode* ScenarioText::tree_of(const Keys& keys, Place place) {
    YamlNode& node = made_.emplace_back(YamlNode{.kind = kind_of(keys), .place = place, .text = keys.text()});
    for (const Keys& child : keys.children()) {
        if (node.is(YamlNode::Kind::map) && node.children.size() % 2 == 0 &&
            node.find(child.text()) != nullptr) {
            diagnostics_.error(place, fmt::format("duplicate key '{}'; keep one of them", child.text()));
        }
        node.children.push_back(tree_of(child, place));
    }
    return &node;
}

void ScenarioText::add(const Addition& addition) {
    const Place place{.line = static_cast<int>(addition.where.line()),
                      .column = std::max(1, static_cast<int>(addition.where.column())),
                      .file = IncludedFile::named(addition.where.file_name(), {}, true)};
    const YamlNode& over = *tree_of(addition.keys, place);
    if (!over.is(YamlNode::Kind::map)) {
        diagnostics_.error(place, R"(these are no keys; write them as in {{"duration", "1s"}})");
    } else if (over.find("include") != nullptr || over.find("matrix") != nullptr) {
        diagnostics_.error(place,
                           "'include' and 'matrix' work only in a file; use Scenario::load, or a loop");
    } else if (root_ != nullptr && root_->is(YamlNode::Kind::map)) {
        YamlNode& top = joinable(*root_);
        for (std::size_t entry = 0; entry < top.entries(); ++entry) {
            // A file may write a list of one without its dash, and what is added must not replace that.
            const YamlNode* added = over.find(top.key(entry).text);
            if (const YamlNode& value = top.value(entry);
                value.is(YamlNode::Kind::scalar) && added != nullptr && added->is(YamlNode::Kind::list)) {
                top.children[(2 * entry) + 1] =
                    &made_.emplace_back(YamlNode{.kind = YamlNode::Kind::list, .children = {&value}});
            }
        }
        // What is missing from the whole is reported where it begins.
        const Place start = top.entries() == 0 ? place : top.place;
        root_ = merged(top, over, 0);
        top.place = start;
    }
}

bool ScenarioText::mentions(const std::string& name) const {
    return std::ranges::any_of(documents_, [mark = "${" + name + "}"](const auto& document) {
        return std::ranges::any_of(document->nodes(), [&](const YamlNode& node) {
            return node.is(YamlNode::Kind::scalar) && node.text.find(mark) != std::string::npos;
        });
    });
}

void ScenarioText::read_matrix(const YamlNode& matrix) {
    const std::size_t errors_before = diagnostics_.error_count();
    std::vector<MatrixValues> cases{1};
    for (const auto& [name, list] : entries_of(&matrix, "matrix", diagnostics_)) {
        const std::vector<const YamlNode*> values = one_or_more(list, name->text, diagnostics_);
        if (values.empty() || values.size() * cases.size() > most_cases) {
            diagnostics_.error(name->place,
                               fmt::format("a matrix makes 1 to {} cases; give '{}' {} values", most_cases,
                                           name->text, values.empty() ? "some" : "fewer"));
            break;
        }
        if (!mentions(name->text)) {
            diagnostics_.error(
                name->place,
                fmt::format("nothing uses '{0}', so its cases would be the same; write ${{{0}}} in a value",
                            name->text));
        }
        std::vector<MatrixValues> more;
        for (const MatrixValues& earlier : cases) {
            for (const YamlNode* value : values) {
                read_value(*value, {.name = name->text, .kind = FieldKind::text}, diagnostics_);
                more.emplace_back(earlier).emplace_back(name->text, value->text);
            }
        }
        cases = std::move(more);
    }
    std::set<std::string> names;
    const auto is_fit = [&](const MatrixValues& values) {
        const std::string name = folded(name_of(values));
        return name.size() <= longest_case_name && !name.starts_with('.') && names.insert(name).second;
    };
    if (const auto unfit = std::ranges::find_if_not(cases, is_fit); unfit != cases.end()) {
        diagnostics_.error(matrix.place, fmt::format("the case '{}' has no folder of its own; give it values "
                                                     "that differ, and a name of up to {} bytes",
                                                     name_of(*unfit), longest_case_name));
    }
    if (diagnostics_.error_count() == errors_before) {
        cases_ = std::move(cases);
    } else {
        // Each `${name}` would be one more error.
        root_ = nullptr;
    }
}

std::vector<std::string> ScenarioText::tags(const MatrixValues& values) const {
    std::vector<std::string> own = tags_;
    std::ranges::for_each(own, [&](std::string& tag) { substitute_in(tag, values); });
    return own;
}

bool ScenarioText::has_misspelt_tags() const {
    for (std::size_t entry = 0;
         root_ != nullptr && root_->is(YamlNode::Kind::map) && entry < root_->entries(); ++entry) {
        if (const std::string& key = root_->key(entry).text;
            key != "tags" && lowercase(key).starts_with("tag")) {
            return true;
        }
    }
    return false;
}

void ScenarioText::substitute(const MatrixValues& values) {
    for (const auto& document : documents_) {
        for (YamlNode& node : document->nodes()) {
            if (node.is(YamlNode::Kind::scalar)) {
                substitute_in(node.text, values.empty() ? cases_.front() : values);
            }
        }
    }
}

} // namespace tapline::harness
