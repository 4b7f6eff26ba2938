#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/presets/preset_tour.hpp"

#include "unit/hosted_plugin.hpp"

#include <fmt/format.h>

namespace tapline::clap {

PresetTour::PresetTour(Instance& plugin, const PresetFactory& factory)
    : plugin_(plugin), calls_(plugin.extension<PluginPresetLoad>()) {
    const ThreadRole role(Thread::main);
    presets_ = search_presets(factory);
    std::erase_if(presets_, [&](const ListedPreset& preset) {
        return calls_ == nullptr || std::ranges::count(preset.plugin_ids, plugin.id) == 0;
    });
}

void PresetTour::load_next() {
    const std::size_t turns = std::min(presets_.size(), most_listed_presets);
    if (turn_ == turns) {
        return;
    }
    const ListedPreset& preset = presets_[turn_++ * presets_.size() / turns];
    // This line is among the last words of a crash.
    plugin_.messages.add(Severity::info,
                         fmt::format("Tapline loads preset {} of {}, '{}'", turn_, turns, preset.name));
    const bool is_loaded =
        plugin_.call(Thread::main, calls_->load, preset.place(), or_null(preset.path), or_null(preset.key));
    if (const std::optional<std::string> error = std::exchange(plugin_.preset_error, {});
        error || !is_loaded) {
        throw Error(ErrorCode::unit_failed,
                    fmt::format("it refuses its own preset '{}'{}", preset.name, error ? ": " + *error : ""));
    }
}

} // namespace tapline::clap

#endif
