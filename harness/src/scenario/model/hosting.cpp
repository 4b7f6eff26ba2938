#include "scenario/model/hosting.hpp"

#include "hosts/plugin_format.hpp"
#include "text/text.hpp"
#include "unit/make_waiting.hpp"

#include <tapline/hosts/hosts.hpp>
#include <tapline/units/builtin.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <utility>

namespace tapline::harness {
namespace {

std::shared_ptr<const Registry> standard_units() {
    static const auto standard = [] {
        auto registry = std::make_shared<Registry>(builtin_units());
        add_hosts(*registry);
        return registry;
    }();
    return standard;
}

/// Reports what a constructor throws as a child process does for a module's unit.
std::unique_ptr<Unit> make_own(const Registry& registry, const std::string& type, const Settings& settings) {
    try {
        return make_waiting(registry, type, settings);
    } catch (const Error&) {
        throw;
    } catch (const std::exception& error) {
        throw Error(ErrorCode::unit_failed, fmt::format("it threw: {}", error.what()));
    }
}

} // namespace

bool Hosting::has_own_type(const std::string& type) const {
    return own_units && std::ranges::count(own_units->types(), type) > 0;
}

UnitTypes::UnitTypes(const Hosting& hosting) : registry_(standard_units()) {
    if (hosting.own_units) {
        auto registry = std::make_shared<Registry>(*registry_);
        registry->add(*hosting.own_units);
        registry_ = std::move(registry);
    }
}

void UnitTypes::add_module(const std::filesystem::path& library, const Hosting& hosting) {
    const bool was_whole = std::exchange(is_whole, false);
    if (std::error_code error; !std::filesystem::exists(library, error)) {
        throw Error(ErrorCode::file_unreadable,
                    fmt::format("there is no module '{}' in the folder '{}'; build it, and give its path or "
                                "put its folder in TAPLINE_PATH",
                                library.filename().string(),
                                library.has_parent_path() ? library.parent_path().string() : "."));
    }
    if (hosting.foreign_code == ForeignCode::left_alone) {
        return;
    }
    auto registry = std::make_shared<Registry>(*registry_);
    if (hosting.foreign_code == ForeignCode::in_process) {
        tapline::add_module(*registry, library);
    } else {
        Isolation isolation = hosting.isolation;
        isolation.modules = {library};
        for (UnitDescription& description : describe_modules(isolation)) {
            registry->add(std::move(description), {});
        }
    }
    const std::vector<std::string> types = registry->types();
    from_modules_.insert(from_modules_.end(), types.begin() + std::ssize(registry_->types()), types.end());
    modules_.push_back(library);
    registry_ = std::move(registry);
    is_whole = was_whole;
}

bool UnitTypes::is_foreign(const std::string& type) const {
    return is_host_type(type) || std::ranges::count(from_modules_, type) > 0;
}

std::unique_ptr<Unit> UnitTypes::make(const std::string& type, const Settings& settings,
                                      const Hosting& hosting, const std::string& node, bool isolated) const {
    if (hosting.has_own_type(type)) {
        if (isolated && hosting.foreign_code == ForeignCode::isolated) {
            throw Error(
                ErrorCode::invalid_value,
                fmt::format("'{}' is part of this program, so it cannot run in a child; build it as a module",
                            type));
        }
        return make_own(*registry_, type, settings);
    }
    if (hosting.foreign_code != ForeignCode::isolated || !(isolated || is_foreign(type))) {
        return make_waiting(*registry_, type, settings);
    }
    Isolation isolation = hosting.isolation;
    isolation.modules =
        std::ranges::count(from_modules_, type) > 0 ? modules_ : std::vector<std::filesystem::path>{};
    if (node != hosting.watched_node) {
        isolation.on_render = nullptr;
    }
    if (isolation.on_late_crash) {
        isolation.on_late_crash = [node, tell = isolation.on_late_crash](const Error& error) {
            tell(error.in_node(node));
        };
    }
    return make_isolated(type, settings, isolation);
}

bool is_plugin_format(std::string_view type) {
    return find_plugin_format(type) != nullptr;
}

std::filesystem::path find_code(const std::filesystem::path& folder, const std::string& name) {
    std::vector<std::filesystem::path> folders{folder};
    std::istringstream list(
        std::string{name.find('/') == std::string::npos ? environment("TAPLINE_PATH") : ""});
    for (std::string entry; std::getline(list, entry, ':');) {
        folders.emplace_back(entry);
    }
    for (const std::filesystem::path& place : folders) {
        for (const std::string& file : {name + ".so", "lib" + name + ".so", name}) {
            if (std::error_code error; std::filesystem::exists(place / file, error)) {
                return place / file;
            }
        }
    }
    return folder / name;
}

} // namespace tapline::harness
