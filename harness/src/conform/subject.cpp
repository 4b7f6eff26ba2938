#include "conform/subject.hpp"

#include "hosts/plugin_format.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tapline::harness {
namespace {

/// Says what to write in place of a text that names no subject.
std::string objection_to(const std::string& spec) {
    const std::string ending =
        std::filesystem::path{spec.substr(0, spec.find_last_not_of('/') + 1)}.extension();
    if (!ending.empty() && is_plugin_format(ending.substr(1))) {
        return fmt::format("a plugin's path needs its format before it; write '{}:{}'", ending.substr(1),
                           spec);
    }
    return fmt::format("'{}' names no plugin; write {} or unit:TYPE", spec,
                       fmt::join(plugin_spec_forms(), ", "));
}

} // namespace

bool is_subject_spec(std::string_view text) {
    const std::string_view kind = text.substr(0, text.find(':'));
    return kind.size() < text.size() && (kind == "unit" || is_plugin_format(kind));
}

Subject Subject::parse(const std::string& spec, const std::string& id,
                       const std::vector<std::string>& modules, const std::vector<std::string>& parameters) {
    const std::string kind = spec.substr(0, spec.find(':'));
    if (!is_subject_spec(spec) || spec.size() == kind.size() + 1) {
        throw Error(ErrorCode::invalid_value, objection_to(spec));
    }
    const std::string name = spec.substr(kind.size() + 1);
    const auto located = [](const std::string& path) {
        return std::filesystem::absolute(find_code({}, path)).lexically_normal();
    };
    Subject subject{.type = kind == "unit" ? name : kind};
    for (const std::string& module : modules) {
        subject.modules.push_back(located(module));
    }
    if (const PluginFormat* format = find_plugin_format(kind)) {
        subject.settings = format->settings_for_spec(name, id, located);
    } else if (!id.empty()) {
        subject.settings.set("id", id);
    }
    NamedValues values;
    for (const std::string& parameter : parameters) {
        // A name may hold an equals sign, and so may a value in braces.
        const std::size_t equals = parameter.rfind('=', parameter.find("={"));
        if (equals == std::string::npos) {
            throw Error(ErrorCode::invalid_value,
                        fmt::format("--param takes NAME=VALUE, not '{}'", parameter));
        }
        values[parameter.substr(0, equals)] = parameter.substr(equals + 1);
    }
    if (kind == "unit") {
        for (const auto& [field, value] : values) {
            subject.settings.set(field, value);
        }
    } else if (!values.empty()) {
        subject.settings.set("params", values);
    }
    return subject;
}

UnitTypes types_for(const Subject& subject, const Hosting& hosting) {
    UnitTypes all(hosting);
    for (const std::filesystem::path& module : subject.modules) {
        all.add_module(module, hosting);
    }
    return all;
}

std::unique_ptr<Unit> make_subject(const Subject& subject, const UnitTypes& types, const Hosting& hosting) {
    return types.make(types.registry().describe(subject.type).type, subject.settings, hosting, {}, false);
}

std::unique_ptr<Unit> make_subject(const Subject& subject, const Hosting& hosting) {
    return make_subject(subject, types_for(subject, hosting), hosting);
}

} // namespace tapline::harness
