#pragma once

#include "hosts/clap/instance.hpp"
#include "hosts/clap/presets/preset_search.hpp"

namespace tapline::clap {

/// Gives a plugin the presets that its file lists for it, one after another. See `Stress::listed_presets`.
class PresetTour {
public:
    /// Throws what `search_presets` throws.
    PresetTour(Instance& plugin, const PresetFactory& factory);

    /// Does nothing once all have been loaded. Throws `unit_failed` if the plugin refuses.
    void load_next();

private:
    Instance& plugin_;
    const PluginPresetLoad* calls_;
    std::vector<ListedPreset> presets_;
    std::size_t turn_ = 0;
};

} // namespace tapline::clap
