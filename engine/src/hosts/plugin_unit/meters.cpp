#include "hosts/plugin_unit/meters.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline {

Meters::Meters(const PluginInfo& info, const Settings& settings) {
    const std::vector<PluginParameter>& known = info.output_parameters;
    for (const std::string& name :
         settings.has("meters") ? settings.texts("meters") : std::vector<std::string>{}) {
        auto found = std::ranges::find(known, name, &PluginParameter::name);
        if (found == known.end()) {
            found = std::ranges::find_if(known, [wanted = lowercase(name)](const PluginParameter& parameter) {
                return lowercase(parameter.name) == wanted || lowercase(parameter.alias) == wanted;
            });
        }
        if (found == known.end()) {
            std::vector<std::string> names(known.size());
            std::ranges::transform(known, names.begin(), &PluginParameter::name);
            throw Error(ErrorCode::unknown_parameter,
                        fmt::format("the plugin has no output parameter '{}'; {}", name,
                                    names.empty() ? "it has none, so remove 'meters'" : suggest(name, names)),
                        "meters");
        }
        if (std::ranges::count(all, name, &Meter::name) +
                std::ranges::count(info.outputs, name, &BusDescription::name) >
            0) {
            throw Error(
                ErrorCode::duplicate_name,
                fmt::format("the node has an output '{}' already; name each meter once, or by its other name",
                            name),
                "meters");
        }
        all.push_back({.name = name, .index = static_cast<std::size_t>(found - known.begin())});
    }
}

FrameCount Meters::most_frames(SampleTime time) const noexcept {
    return all.empty() ? Plugin::endless : period - (((time.frame() % period) + period) % period);
}

void Meters::write(const RenderContext& context, std::size_t first_bus) const noexcept {
    for (const Meter& meter : all) {
        std::ranges::fill(context.output(first_bus++).channel(0), static_cast<float>(meter.value));
    }
}

} // namespace tapline
