#include "report/reference/queries.hpp"

#include "conform/subject.hpp"
#include "hosts/plugin_format.hpp"
#include "report/reference/generated_tables.hpp"
#include "report/reference/node_reference.hpp"
#include "report/reference/schema.hpp"
#include "text/encoding.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

UnitTypes types_with(const std::vector<std::string>& modules) {
    UnitTypes types(Hosting{});
    for (const std::string& module : modules) {
        types.add_module(find_code({}, module), {});
    }
    return types;
}

std::vector<std::string> descriptions_of(const std::string& wanted, const Registry& registry,
                                         const NodeQuery& query) {
    if (is_subject_spec(wanted)) {
        const Subject subject = Subject::parse(wanted, query.id, query.modules, {});
        return {wanted.starts_with("unit:") ? describe_type(registry.describe(subject.type))
                                            : describe_plugin(*make_subject(subject, {}))};
    }
    const bool is_pattern = wanted.find(':') != std::string::npos;
    if (wanted.find("://") != std::string::npos || wanted.starts_with("urn:")) {
        throw std::runtime_error(fmt::format(
            "name the plugin's format too, as in {}:{}",
            std::ranges::find(plugin_formats(), true, &PluginFormat::is_found_by_uri)->name, wanted));
    }
    std::vector<std::string> found =
        is_pattern ? registry.search(parse_component(wanted)) : std::vector{wanted};
    if (found.empty()) {
        throw std::runtime_error(
            fmt::format("no component matches '{}'; put * for a code to match any", wanted));
    }
    for (std::string& type : found) {
        type = describe_type(registry.describe(type));
    }
    return found;
}

} // namespace

std::string describe_nodes(const NodeQuery& query) {
    const UnitTypes types = types_with(query.modules);
    std::vector<std::string> all = types.registry().types();
    if (!query.modules.empty()) {
        all.erase(all.begin(), all.begin() + std::ssize(types_with({}).registry().types()));
    }
    std::string text;
    for (const std::string& wanted : query.wanted.empty() ? all : query.wanted) {
        for (const std::string& description : descriptions_of(wanted, types.registry(), query)) {
            text += (text.empty() ? "" : "\n") + description;
        }
    }
    return text;
}

std::string node_page(const std::vector<std::string>& modules) {
    return reference_page(types_with(modules).registry());
}

std::string schema_text(const std::vector<std::string>& modules) {
    return scenario_schema(types_with(modules));
}

bool refresh_page(const std::filesystem::path& page) {
    constexpr std::size_t largest_page = 1U << 24U;
    const std::string text = read_text(page, largest_page);
    const std::string fresh = refreshed_page(text);
    if (fresh != text) {
        write_file(page, [&](std::ostream& out) { out << fresh; });
    }
    return fresh != text;
}

} // namespace tapline::harness
