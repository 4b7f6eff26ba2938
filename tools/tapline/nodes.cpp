#include "commands.hpp"
#include "conform/subject.hpp"
#include "report/reference/node_reference.hpp"

#include <fmt/core.h>

namespace tapline::harness {
namespace {

std::vector<std::string> descriptions_of(const std::string& wanted, const Registry& registry,
                                         const Options& options) {
    if (Subject::is_spec(wanted)) {
        const Subject subject = Subject::parse(wanted, options.id, options.modules, {});
        return {wanted.starts_with("unit:") ? describe_type(registry.describe(subject.type))
                                            : describe_plugin(*subject.make(options.hosting))};
    }
    const bool is_pattern = wanted.find(':') != std::string::npos;
    if (wanted.find("://") != std::string::npos || wanted.starts_with("urn:")) {
        throw std::runtime_error(fmt::format("name the plugin's format too, as in lv2:{}", wanted));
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

int nodes_command(const Options& options) {
    const auto standard = std::ssize(UnitTypes(options.hosting).registry().types());
    const UnitTypes types = unit_types(options);
    const Registry& registry = types.registry();
    if (options.markdown) {
        fmt::print("{}", reference_page(registry));
        return 0;
    }
    std::vector<std::string> all = registry.types();
    all.erase(all.begin(), all.begin() + (options.modules.empty() ? 0 : standard));
    std::string text;
    for (const std::string& wanted : options.types.empty() ? all : options.types) {
        for (const std::string& description : descriptions_of(wanted, registry, options)) {
            text += (text.empty() ? "" : "\n") + description;
        }
    }
    for (std::string_view rest = text; !rest.empty(); rest.remove_prefix(rest.find('\n') + 1)) {
        print_line(rest.substr(0, rest.find('\n')));
    }
    return 0;
}

} // namespace tapline::harness
