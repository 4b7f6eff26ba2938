// Making a registry's units in a child.

#include "unit/make_waiting.hpp"

#include <tapline/hosts/hosts.hpp>
#include <tapline/hosts/isolation.hpp>
#include <tapline/units/builtin.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline {
namespace {

/// A child refuses to load a module twice, however its path is spelt.
Isolation with_module(Isolation isolation, const std::filesystem::path& module) {
    const auto is_it = [&](const std::filesystem::path& listed) {
        std::error_code absent;
        return std::filesystem::equivalent(listed, module, absent);
    };
    if (std::ranges::none_of(isolation.modules, is_it)) {
        isolation.modules.push_back(module);
    }
    return isolation;
}

} // namespace

Loading out_of_process(Isolation isolation) {
    return {[isolation = std::move(isolation)](const std::string& type, const UnitSource& source,
                                               const Settings& settings) {
        if (source.kind == UnitSource::Kind::program) {
            throw Error(ErrorCode::unsupported,
                        fmt::format("'{}' is part of this program, so a child cannot make it; build it as a "
                                    "module, or make it in process",
                                    type),
                        "type");
        }
        return make_isolated(type, settings,
                             source.kind == UnitSource::Kind::module ? with_module(isolation, source.module)
                                                                     : isolation);
    }};
}

void add_module_unloaded(Registry& registry, const std::filesystem::path& library, Isolation isolation) {
    const std::filesystem::path module = std::filesystem::absolute(library);
    isolation.modules = {module};
    for (UnitDescription& description : describe_modules(isolation)) {
        const std::string type = description.type;
        registry.add(std::move(description), [module, type](const Settings& settings) {
            Registry loaded = builtin_units();
            add_hosts(loaded);
            add_module(loaded, module);
            return make_waiting(loaded, type, settings);
        });
        registry.set_source(type, {.kind = UnitSource::Kind::module, .module = module});
    }
}

} // namespace tapline
