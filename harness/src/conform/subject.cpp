#include "conform/subject.hpp"

#include <fmt/core.h>

namespace tapline::harness {

bool Subject::is_spec(std::string_view text) {
    const std::string_view kind = text.substr(0, text.find(':'));
    return kind.size() < text.size() && (kind == "unit" || is_plugin_format(kind));
}

Subject Subject::parse(const std::string& spec, const std::string& id,
                       const std::vector<std::string>& modules, const std::vector<std::string>& parameters) {
    const std::string kind = spec.substr(0, spec.find(':'));
    if (!is_spec(spec) || spec.size() == kind.size() + 1) {
        throw Error(
            ErrorCode::invalid_value,
            fmt::format("'{}' names no plugin; write lv2:URI, lv2:BUNDLE, clap:PATH, vst3:PATH or unit:TYPE",
                        spec));
    }
    const std::string name = spec.substr(kind.size() + 1);
    const auto located = [](const std::string& path) {
        return std::filesystem::absolute(find_code({}, path)).lexically_normal();
    };
    Subject subject{.type = kind == "unit" ? name : kind};
    for (const std::string& module : modules) {
        subject.modules.push_back(located(module));
    }
    if (std::error_code absent;
        kind == "lv2" && name.find(':') != std::string::npos && !std::filesystem::exists(name, absent)) {
        subject.settings.set("uri", name);
    } else if (kind != "unit") {
        subject.settings.set("path", located(name).string());
    }
    if (!id.empty()) {
        subject.settings.set(kind == "lv2" ? "uri" : "id", id);
    }
    NamedValues values;
    for (const std::string& parameter : parameters) {
        const std::size_t equals = parameter.rfind('=');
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

UnitTypes Subject::types(const Hosting& hosting) const {
    UnitTypes all(hosting);
    for (const std::filesystem::path& module : modules) {
        all.add_module(module, hosting);
    }
    return all;
}

std::unique_ptr<Unit> Subject::make(const Hosting& hosting) const {
    const UnitTypes all = types(hosting);
    return all.make(all.registry().describe(type).type, settings, hosting, {}, false);
}

} // namespace tapline::harness
