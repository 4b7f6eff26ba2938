#include "hosts/format_list.hpp"

#ifdef TAPLINE_HAS_DPF

#include "hosts/code_library.hpp"
#include "hosts/vst3/vst3_instance.hpp"
#include "hosts/vst3/vst3_objects.hpp"
#include "hosts/vst3/vst3_preset.hpp"
#include "hosts/vst3/vst3_text.hpp"
#include "platform/machine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <sstream>

namespace tapline::vst3 {
namespace {

/// Returns the bundle's library for this machine, or the path itself if it is no folder.
std::filesystem::path binary_in(const std::filesystem::path& bundle) {
    const std::filesystem::path folder = bundle / "Contents" / (platform::architecture() + "-linux");
    const std::filesystem::path usual = folder / (bundle.stem().string() + ".so");
    std::error_code absent;
    for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
        if (entry.path().extension() == ".so" && !std::filesystem::exists(usual)) {
            return entry.path();
        }
    }
    return std::filesystem::is_directory(bundle, absent) ? usual : bundle;
}

/// A plugin may fill such an array to its end, with no zero.
std::string text_in(std::span<const char> letters) {
    return {letters.begin(), std::ranges::find(letters, '\0')};
}

/// `restore` takes bytes that are no preset for a plain state, which many plugins ignore without a word.
void check_preset_file(const std::string& path, const ClassId& plugin) {
    std::ostringstream bytes;
    if (const std::ifstream file(path, std::ios::binary); !file || !(bytes << file.rdbuf())) {
        throw Error(ErrorCode::file_unreadable,
                    fmt::format("cannot read a preset from '{}'; name a .vstpreset file", path), "preset");
    }
    try {
        std::ignore = PresetFile(bytes.str(), plugin);
    } catch (const Error& error) {
        throw Error(error.code(), error.what(), "preset");
    }
}

class Type final : public PluginType {
public:
    explicit Type(const Settings& settings) {
        open(std::filesystem::absolute(settings.text("path") + "/").lexically_normal().parent_path());
        const v3_class_info_2 about = choose_class(settings);
        std::ranges::copy(about.class_id, plugin_.id.begin());
        plugin_.sdk = text_in(about.sdk_version);
        if (settings.has("preset")) {
            check_preset_file(settings.text("preset"), plugin_.id);
        }
        v3_factory_info maker{};
        plugin_.factory.call(&Factory::get_factory_info, &maker);
        info = describe_instance(plugin_);
        info.identity = {.manufacturer = text_in(maker.vendor), .name = text_in(about.name)};
        const std::string kinds = text_in(about.sub_categories);
        info.delays_on_purpose =
            kinds.find("Delay") != std::string::npos || kinds.find("Reverb") != std::string::npos;
    }

    std::unique_ptr<Plugin> instantiate() override { return make_instance(plugin_); }

private:
    void open(const std::filesystem::path& bundle) {
        const CodeLibrary library(binary_in(bundle));
        auto* const enter = library.find<bool(void*)>("ModuleEntry");
        auto* const get_factory = library.find<void*()>("GetPluginFactory");
        if (enter != nullptr && get_factory != nullptr) {
            entry_ = library.enter([&] { return enter(library.handle()); },
                                   [leave = library.find<bool()>("ModuleExit")] {
                                       if (leave != nullptr) {
                                           leave();
                                       }
                                   });
        }
        if (get_factory != nullptr && (enter == nullptr || entry_)) {
            plugin_.factory = Held<Factory>(get_factory());
        }
        if (!plugin_.factory) {
            throw Error(
                ErrorCode::load_failed,
                fmt::format("'{}' does not start as a VST3 plugin; name a .vst3 bundle", bundle.string()),
                "path");
        }
        if (const auto third = plugin_.factory.query<v3_plugin_factory_3>(v3_plugin_factory_3_iid)) {
            third.call(&v3_plugin_factory_3::set_host_context, Application::context());
        }
    }

    v3_class_info_2 choose_class(const Settings& settings) const {
        const Held<Factory>& factory = plugin_.factory;
        const auto second = factory.query<v3_plugin_factory_2>(v3_plugin_factory_2_iid);
        std::vector<v3_class_info_2> classes;
        std::vector<std::pair<std::string, std::string>> plugins;
        for (std::int32_t index = 0; index < factory.call(&Factory::num_classes); ++index) {
            v3_class_info about{};
            if (factory.call(&Factory::get_class_info, index, &about) != V3_OK ||
                text_in(about.category) != "Audio Module Class") {
                continue;
            }
            v3_class_info_2& more = classes.emplace_back();
            if (second) {
                second.call(&v3_plugin_factory_2::get_class_info_2, index, &more);
            }
            std::ranges::copy(about.class_id, std::begin(more.class_id));
            std::ranges::copy(about.name, std::begin(more.name));
            plugins.emplace_back(to_text(std::to_array(about.class_id)), text_in(about.name));
        }
        return classes[choose_plugin(plugins, settings)];
    }

    /// The factory is released before the module is left.
    CodeLibrary::Entry entry_;
    PluginClass plugin_;
};

std::unique_ptr<PluginType> open_bundle(const Settings& settings) {
    return std::make_unique<Type>(settings);
}

} // namespace
} // namespace tapline::vst3

#endif

tapline::PluginFormat tapline::vst3_format() {
    return {
        .name = "vst3",
        .title = "VST3",
        .help = "A VST3 plugin",
        .package = "dpf-source",
        .fields = {plugin_path_field("The .vst3 bundle", true),
                   plugin_id_field(),
                   {.name = "preset", .kind = FieldKind::path, .help = "A .vstpreset file to load"}},
        .bundle_extension = ".vst3",
#ifdef TAPLINE_HAS_DPF
        .open = vst3::open_bundle,
#endif
    };
}
