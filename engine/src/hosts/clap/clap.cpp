#include "hosts/format_list.hpp"

#include <tapline/version.hpp>

#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/clap_plugin.hpp"
#include "hosts/code_library.hpp"
#include "hosts/plugin_unit/layouts.hpp"

#include <fmt/format.h>

namespace tapline::clap {
namespace {

class ClapType final : public PluginType {
public:
    explicit ClapType(const Settings& settings) {
        const ThreadRole role(Thread::main);
        open_factory(std::filesystem::absolute(settings.text("path")));
        std::vector<std::pair<std::string, std::string>> plugins;
        std::vector<const clap_plugin_descriptor_t*> descriptors;
        for (std::uint32_t index = 0; index < factory_->get_plugin_count(factory_); ++index) {
            const clap_plugin_descriptor_t* about = factory_->get_plugin_descriptor(factory_, index);
            if (about != nullptr && about->id != nullptr) {
                descriptors.push_back(about);
                plugins.emplace_back(about->id, about->name == nullptr ? about->id : about->name);
            }
        }
        about_ = descriptors[choose_plugin(plugins, settings)];
        info = ClapPlugin(*factory_, *about_, nullptr, presets_).describe(*about_);
        if (settings.choice<Stress>("stress", stress_names()) == Stress::unusual_events) {
            ask_for_what_it_lacks();
            const std::unique_ptr<Plugin> plugin = ClapType::instantiate();
            find_supported_layouts(*plugin, info);
            keep_breaches(plugin->messages);
            reports_breaches_ = true;
        }
    }

    std::unique_ptr<Plugin> instantiate() override {
        auto plugin = std::make_unique<ClapPlugin>(*factory_, *about_,
                                                   std::bind_front(&ClapType::listed_ports, this), presets_);
        if (reports_breaches_) {
            for (const auto& [severity, text] : breaches_) {
                plugin->messages.add(severity, text);
            }
        }
        return plugin;
    }

private:
    void open_factory(const std::string& path) {
        const CodeLibrary library(path);
        const auto* entry = library.find<const clap_plugin_entry_t>("clap_entry");
        const auto finish = [entry] {
            const ThreadRole role(Thread::main);
            entry->deinit();
        };
        if (entry != nullptr && clap_version_is_compatible(entry->clap_version)) {
            entry_ = library.enter([&] { return entry->init(path.c_str()); }, finish);
        }
        if (entry != nullptr && entry_) {
            factory_ = static_cast<const clap_plugin_factory_t*>(entry->get_factory(CLAP_PLUGIN_FACTORY_ID));
            get_factory_ = entry->get_factory;
        }
        if (factory_ == nullptr) {
            throw Error(
                ErrorCode::load_failed,
                fmt::format(
                    "'{}' does not start as a CLAP plugin; check its format, and that it exports clap_entry",
                    path),
                "path");
        }
        for (const char* id : {PresetFactory::draft_id, PresetFactory::id}) {
            // A file that ignores the id returns its one factory.
            if (const void* found = get_factory_(id); found != nullptr && found != factory_) {
                presets_ = static_cast<const PresetFactory*>(found);
            }
        }
    }

    /// A file that answers any id misleads a host that asks for a newer factory, or for another plugin.
    void ask_for_what_it_lacks() {
        if (get_factory_("tapline.absent-factory") != nullptr) {
            breaches_.push_back({Severity::dubious, "it returns a factory for an id that does not exist"});
        }
        const std::string absent = std::string{about_->id} + ".absent";
        const auto ignore = [](const clap_host_t*) {};
        const clap_host_t host{CLAP_VERSION,
                               nullptr,
                               "Tapline",
                               "Tapline",
                               "",
                               TAPLINE_VERSION,
                               [](const clap_host_t*, const char*) -> const void* { return nullptr; },
                               ignore,
                               ignore,
                               ignore};
        if (const clap_plugin_t* made = factory_->create_plugin(factory_, &host, absent.c_str())) {
            made->destroy(made);
            breaches_.push_back({Severity::dubious, "it makes a plugin for an id that it does not list"});
        }
    }

    void keep_breaches(PluginMessages& log) {
        std::ranges::remove_copy_if(log.take(), std::back_inserter(breaches_), is_from_plugin,
                                    &PluginMessages::Message::severity);
    }

    const std::vector<ListedPorts>& listed_ports() {
        if (!listed_ports_) {
            PluginMessages log;
            Instance plugin(*factory_, *about_, log);
            listed_ports_ = AudioPorts::select_each(plugin);
            keep_breaches(log);
        }
        return *listed_ports_;
    }

    CodeLibrary::Entry entry_;
    const void* (*get_factory_)(const char*) = nullptr;
    const clap_plugin_factory_t* factory_ = nullptr;
    const PresetFactory* presets_ = nullptr;
    /// The factory owns it until the entry ends.
    const clap_plugin_descriptor_t* about_ = nullptr;
    std::optional<std::vector<ListedPorts>> listed_ports_;
    /// The rules that the file, or an instance that never renders, was seen to break. Under
    /// `Stress::unusual_events`, each later instance tells the log of them.
    std::vector<PluginMessages::Message> breaches_;
    bool reports_breaches_ = false;
};

std::unique_ptr<PluginType> open_type(const Settings& settings) {
    return std::make_unique<ClapType>(settings);
}

} // namespace
} // namespace tapline::clap

#endif

tapline::PluginFormat tapline::clap_format() {
    return {
        .name = "clap",
        .title = "CLAP",
        .help = "A CLAP plugin",
        .package = "dpf-source",
        .fields = {plugin_path_field("The .clap file", true), plugin_id_field()},
        .allows_empty_blocks = false,
#ifdef TAPLINE_HAS_DPF
        .open = clap::open_type,
#endif
    };
}
