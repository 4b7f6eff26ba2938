#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/turtle/lv2_world.hpp"

#include "hosts/lv2/turtle/bundle_search.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <lv2/patch/patch.h>
#include <lv2/port-groups/port-groups.h>
#include <lv2/presets/presets.h>
#include <lv2/units/units.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <limits>
#include <set>

namespace tapline {
namespace {

/// Returns the nodes of a collection in the order of their text, and frees it.
std::vector<Lv2Node> sorted_nodes(LilvWorld* world, LilvNodes* collection) {
    std::vector<Lv2Node> nodes;
    if (collection != nullptr) {
        for (LilvIter* at = lilv().lilv_nodes_begin(collection); !lilv().lilv_nodes_is_end(collection, at);
             at = lilv().lilv_nodes_next(collection, at)) {
            nodes.emplace_back(world, lilv().lilv_node_duplicate(lilv().lilv_nodes_get(collection, at)));
        }
        lilv().lilv_nodes_free(collection);
    }
    std::ranges::sort(nodes, {}, &Lv2Node::text);
    return nodes;
}

/// Whether a plugin or a port rests on something that another bundle or one of LV2's specifications may
/// describe.
bool may_be_described_elsewhere(const Lv2Node& subject) {
    const auto is_foreign = [](const Lv2Node& object) {
        // The host knows the standard units by their names.
        return lilv().lilv_node_is_uri(object.get()) && !object.text().starts_with(LV2_UNITS_PREFIX) &&
               (object.text().starts_with("http://lv2plug.in/ns/") || !object.first(LILV_NS_RDF "type"));
    };
    const auto has_foreign = [&](const Lv2Node& node, const char* predicate) {
        return std::ranges::any_of(node.all(predicate), is_foreign);
    };
    const auto has_foreign_unit = [&](const Lv2Node& property) {
        return has_foreign(property, LV2_UNITS__unit);
    };
    return subject.first(LV2_CORE__prototype) || has_foreign_unit(subject) ||
           std::ranges::any_of(std::array{LV2_PORT_GROUPS__group, LV2_PATCH__writable, LV2_PATCH__readable},
                               [&](const char* predicate) {
                                   return has_foreign(subject, predicate) ||
                                          std::ranges::any_of(subject.all(predicate), has_foreign_unit);
                               });
}

} // namespace

const Lilv& lilv() {
    static const Lilv loaded;
    return loaded;
}

Lv2Node::Lv2Node(LilvWorld* world, LilvNode* node) : world_(world), node_(node, lilv().lilv_node_free) {}

std::string Lv2Node::text() const {
    return node_ ? lilv().lilv_node_as_string(get()) : "";
}

double Lv2Node::as_double() const {
    const std::string written = text();
    if (written == "true" || written == "false") {
        return written == "true" ? 1 : 0;
    }
    double value = std::numeric_limits<double>::quiet_NaN();
    std::from_chars(written.data() + (written.starts_with('+') ? 1 : 0), written.data() + written.size(),
                    value);
    return value;
}

float Lv2Node::as_float() const {
    // lilv's rounding is the one that a plugin meets in other hosts.
    return node_ && lilv().lilv_node_is_float(get()) ? lilv().lilv_node_as_float(get())
                                                     : static_cast<float>(as_double());
}

std::vector<Lv2Node> Lv2Node::all(const char* predicate) const {
    if (!node_ || lilv().lilv_node_is_literal(get())) {
        return {};
    }
    const Lv2Node verb{world_, lilv().lilv_new_uri(world_, predicate)};
    return sorted_nodes(world_, lilv().lilv_world_find_nodes(world_, get(), verb.get(), nullptr));
}

Lv2Node Lv2Node::first(const char* predicate) const {
    const std::vector<Lv2Node> objects = all(predicate);
    return objects.empty() ? Lv2Node{} : objects.front();
}

bool Lv2Node::has(const char* predicate, std::string_view object) const {
    return std::ranges::count(all(predicate), object, &Lv2Node::text) > 0;
}

Lv2World::Lv2World(const Settings& settings) {
    const std::string wanted = settings.has("uri") ? settings.text("uri") : "";
    if (!wanted.empty() && !settings.has("path") && load_only_what_mentions(wanted)) {
        return;
    }
    load(settings);
    const std::vector<std::string> uris =
        find_plugin(settings.has("uri") ? std::optional{wanted} : std::nullopt);
    if (plugin_ != nullptr) {
        return;
    }
    const std::string near = suggest(wanted, uris);
    if (settings.has("path")) {
        throw Error(ErrorCode::unknown_type,
                    fmt::format("'uri' must name one of the bundle's plugins; {}", near), "uri");
    }
    throw Error(ErrorCode::unknown_type,
                fmt::format("no LV2 plugin '{}' is installed; {}", wanted,
                            near.ends_with('?') ? near : "see `lv2ls`, or give the 'path' of its bundle"),
                "uri");
}

std::vector<std::string> Lv2World::find_plugin(const std::optional<std::string>& uri) {
    const LilvPlugins* all = lilv().lilv_world_get_all_plugins(get());
    std::vector<std::string> uris;
    for (LilvIter* at = lilv().lilv_plugins_begin(all); !lilv().lilv_plugins_is_end(all, at);
         at = lilv().lilv_plugins_next(all, at)) {
        const LilvPlugin* plugin = lilv().lilv_plugins_get(all, at);
        uris.emplace_back(lilv().lilv_node_as_string(lilv().lilv_plugin_get_uri(plugin)));
        if (uri ? uris.back() == *uri : lilv().lilv_plugins_size(all) == 1) {
            plugin_ = plugin;
        }
    }
    return uris;
}

void Lv2World::start_afresh() {
    world_ = {lilv().lilv_world_new(), lilv().lilv_world_free};
    plugin_ = nullptr;
}

void Lv2World::load_bundle(const std::filesystem::path& bundle) const {
    lilv().lilv_world_load_bundle(
        get(), owned(lilv().lilv_new_file_uri(get(), nullptr, (bundle / "").c_str())).get());
}

bool Lv2World::load_only_what_mentions(const std::string& uri) {
    start_afresh();
    std::set<std::filesystem::path> loaded;
    const auto load_mentions_of = [&](const std::string& subject) {
        for (const std::filesystem::path& bundle : bundles_that_mention(subject)) {
            if (loaded.insert(bundle).second) {
                load_bundle(bundle);
            }
        }
    };
    load_mentions_of(uri);
    find_plugin(uri);
    if (plugin_ == nullptr) {
        return false;
    }
    // Asking for the ports loads the plugin's files.
    std::vector<Lv2Node> subjects = ports();
    subjects.push_back(copied(lilv().lilv_plugin_get_uri(plugin_)));
    // Its project may name its maker.
    if (const Lv2Node project = subjects.back().first(LV2_CORE__project);
        project && !project.first(LILV_NS_RDF "type")) {
        load_mentions_of(project.text());
    }
    return std::ranges::none_of(subjects, may_be_described_elsewhere);
}

void Lv2World::load(const Settings& settings) {
    start_afresh();
    if (settings.has("path")) {
        const std::filesystem::path bundle =
            std::filesystem::absolute(settings.text("path")).lexically_normal();
        if (std::error_code error; !std::filesystem::exists(bundle / "manifest.ttl", error)) {
            throw Error(ErrorCode::file_unreadable,
                        fmt::format("'{}' is not an LV2 bundle; name the folder that holds manifest.ttl",
                                    settings.text("path")),
                        "path");
        }
        load_bundle(bundle);
    } else if (settings.has("uri")) {
        lilv().lilv_world_load_all(get());
    } else {
        throw Error(ErrorCode::missing_field, "an lv2 node needs a 'uri', or the 'path' of a bundle", "uri");
    }
}

std::string Lv2World::binary() const {
    const std::string uri = copied(lilv().lilv_plugin_get_library_uri(plugin_)).text();
    const std::unique_ptr<char, void (*)(void*)> path{
        uri.empty() ? nullptr : lilv().lilv_file_uri_parse(uri.c_str(), nullptr), lilv().lilv_free};
    if (!path) {
        throw Error(ErrorCode::load_failed, "the plugin names no library; give it an lv2:binary", "uri");
    }
    return path.get();
}

std::vector<Lv2Node> Lv2World::ports() const {
    std::vector<Lv2Node> nodes(lilv().lilv_plugin_get_num_ports(plugin_));
    for (std::uint32_t index = 0; index < nodes.size(); ++index) {
        nodes[index] =
            copied(lilv().lilv_port_get_node(plugin_, lilv().lilv_plugin_get_port_by_index(plugin_, index)));
    }
    return nodes;
}

std::vector<Lv2Node> Lv2World::presets() const {
    const Lv2Node kind = owned(lilv().lilv_new_uri(get(), LV2_PRESETS__Preset));
    std::vector<Lv2Node> nodes = sorted_nodes(get(), lilv().lilv_plugin_get_related(plugin_, kind.get()));
    for (const Lv2Node& preset : nodes) {
        lilv().lilv_world_load_resource(get(), preset.get());
    }
    return nodes;
}

} // namespace tapline

#endif
